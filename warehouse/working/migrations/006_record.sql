-- When the file was last changed, if its source reports that.
alter table files add column saved_at timestamptz;
-- The first day that was not yet published when the file arrived. A register's new counts apply from that day.
alter table files add column holds_from date;
-- Whether the file stops in the middle of a row, and its next version continues from there.
alter table files add column is_cut_short boolean default false;
-- Whether a person has confirmed that this version is meant to have far fewer rows than the one before.
alter table files add column is_confirmed boolean default false;
-- The number of the file's rows in the last publication. NULL if the file has never been published.
alter table files add column rows_published bigint;
