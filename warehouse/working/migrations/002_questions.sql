-- The questions that a file raised and its column mapping, as JSON, and whether its rows are repeated snapshots of the
-- same outages.
alter table files add column questions varchar;
alter table files add column mapping varchar;
alter table files add column is_snapshots boolean default false;

-- Whether the file's rows have ever been in use.
alter table files add column was_loaded boolean default false;

-- A file that could not be taken on the night that it was first seen keeps its place in the order of loading.
create table reserved_places (source varchar not null, source_file varchar not null, load_order integer not null);

-- When each figure was worked out, so that those which counted a withdrawn file can be found.
alter table history add column recorded_at timestamptz;
