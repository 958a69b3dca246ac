"""The outage record, made from the stored rows on every run."""
