-- As JSON: the settings that decide the run's figures.
alter table runs add column settings varchar;
-- Sentences that say how this run changed the days of the previous publication.
alter table runs add column restated varchar;

-- A period as it was published. These four tables are only ever added to.
create table freezes (
    freeze_id integer not null,
    period varchar not null,
    return_name varchar,
    revision integer not null,
    first_day date not null,
    last_day date not null,
    frozen_at timestamptz not null,
    run_id bigint not null,
    version varchar not null,
    settings varchar not null
);

create table frozen_values (freeze_id integer, level varchar, subject varchar, measure varchar, value double);

create table frozen_days (freeze_id integer, day date, saidi_minutes double, threshold_minutes double, is_major_event_day boolean);

-- The columns are those of sql/frozen/counted_outages.sql.
create table frozen_outages (
    freeze_id integer, outage_key varchar, outage_id varchar, feeder varchar, started_at timestamptz, restored_at timestamptz,
    local_day date, customers_interrupted bigint, cause varchar, cause_category varchar, outage_class varchar, class_rule varchar,
    source_file varchar, source_sheet varchar, source_row bigint, file_id varchar, export_version bigint,
    counted_customers double, customer_minutes double,
    assumed_customers bigint, is_estimated boolean, is_held boolean, is_excluded boolean, is_registered boolean, corrections varchar,
    corrected_values varchar, is_major_event_day boolean, not_counted varchar, weight double
);
