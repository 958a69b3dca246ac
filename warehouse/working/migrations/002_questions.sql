-- What reading a file left open, as JSON, and whether its rows are snapshots of the same outages.
alter table files add column questions varchar;
alter table files add column mapping varchar;
alter table files add column is_snapshots boolean default false;
