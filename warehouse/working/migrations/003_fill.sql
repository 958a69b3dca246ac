-- Fills the columns that migration 002 added. DuckDB cannot update a column in the transaction that added it.
update files set was_loaded = fingerprint is not null and reason is null;
update history set recorded_at = (select max(started_at) from runs where runs.as_of = history.as_of);
