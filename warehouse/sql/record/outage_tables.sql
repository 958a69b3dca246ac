-- `step` tells apart rows that agree in all the rest. The letter keeps a spreadsheet from taking a key for a number.
create macro derived.outage_key(source_number, id, feeder, start, step) as
    'k' || left(md5(concat(source_number, '|', id, '|', feeder, '|', epoch_us(start) // 60000000, '|', step)), 16);

-- One row per content of the outages that are stored more than once. A copy is named by its ordinal.
create table derived.versions (
    key_hash ubigint, content ubigint, first_copy bigint, kept_copy bigint, last_copy bigint, first_turn bigint, last_turn bigint
);

-- The versions that have rivals or have ended. `file_key` and `position` are the current copy's, or else the first's.
create table derived.lineage (
    file_key integer, position bigint, outage_key varchar, first_copy bigint, ending varchar, ended_order integer
);
