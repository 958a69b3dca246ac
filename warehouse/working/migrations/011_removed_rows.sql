-- The rows that Feederlife 0.2 removed because a later file lacked them, with that file. Some were deleted on purpose,
-- so they stay out until a person says that their source is a rolling export. Nothing else adds to this table.
create table removed_rows (file_key integer not null, position bigint not null, removed_by integer not null);

-- Only Feederlife 0.2 left this table behind. Any other database gets an empty one to read from.
create schema if not exists derived;
create table if not exists derived.lineage (
    file_key integer, position bigint, outage_key varchar, ending varchar, ended_order integer
);

insert into removed_rows
select lineage.file_key, position, files.file_key
from derived.lineage
join files on load_order = ended_order
where rows_published is not null
    and (ending in ('deleted', 'superseded') or outage_key not in (select outage_key from derived.lineage where ending is null));
