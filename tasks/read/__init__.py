"""From a file of any format to validated, classified rows."""
