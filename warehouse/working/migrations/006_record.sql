-- When its source last changed it, if the source says.
alter table files add column saved_at timestamptz;
-- The day after the last one published when it came. A register's new counts hold from then.
alter table files add column holds_from date;
-- Whether it stops in mid-row, and the next version of its file goes on from there.
alter table files add column is_cut_short boolean default false;
-- Whether a person has said that it is meant to hold so much less than the version before.
alter table files add column is_confirmed boolean default false;
-- Its rows in the last publication. NULL if it has been in none.
alter table files add column rows_published bigint;
