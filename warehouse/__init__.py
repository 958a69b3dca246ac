"""Everything that touches DuckDB: the working database, its migrations, and publication."""
