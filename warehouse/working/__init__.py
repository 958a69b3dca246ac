"""The working database: the ledger of files, their rows, and which rows are current."""
