-- Creates the macro for outage keys, and the empty tables that lineage.sql fills.
-- `step` separates rows whose other arguments are equal. The prefix "k" stops a spreadsheet reading a key as a number.
create macro derived.outage_key(source_number, id, feeder, start, step) as
    'k' || left(md5(concat(source_number, '|', id, '|', feeder, '|', epoch_us(start) // 60000000, '|', step)), 16);

-- One row per version (distinct content) of the outages that are stored more than once. A copy is a stored row, and is
-- identified by its ordinal (see outage_versions.sql). `current_copy` is the outage's current row. `has_fallen` is set
-- on the current version if the customer count was ever revised down.
create table derived.versions (
    first_copy bigint, last_copy bigint, current_copy bigint, has_fallen boolean, fell_while_open boolean, is_open boolean
);

-- One row per version that competes with another or has ended. `file_key` and `position` are those of the current
-- copy, or of the first copy if the version has ended.
create table derived.lineage (
    file_key integer, position bigint, outage_key varchar, first_copy bigint, ending varchar, ended_order integer
);

-- The rows whose blanks were filled from an earlier version, with all their columns.
create table derived.completed_outages as from derived.stored_outages limit 0;

-- The latest value under each kept heading, for the outages that are stored more than once.
create table derived.resent_details (current_copy bigint, name varchar, value varchar);
