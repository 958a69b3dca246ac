"""From audited tables to what readers see."""
