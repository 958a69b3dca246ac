-- A copy of the project's layouts, so that the working database and the raw copies are a whole backup.
create table layouts (name varchar not null, text varchar not null);

-- The layouts that a file's stored rows were read by. NULL if an earlier release read them.
alter table files add column layouts varchar[];
-- Why a file whose rows are still in use could not be read again.
alter table files add column kept_reason varchar;

-- Classes are decided on every run, so a row stores only the class that its layout marked it with.
alter table outages_rows rename outage_class to former_class;
alter table outages_rows rename class_rule to marked_by;
alter table outages_rows add column marked_class varchar;
alter table outages_rows drop column if exists cause_category;
