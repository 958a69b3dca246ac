-- Every correction that has found its outage. tasks/record/correction_ledger.py describes the columns.
create table correction_ledger (
    turn bigint not null,
    first_seen_at timestamptz not null,
    outage_key varchar not null,
    action varchar not null,
    feeder varchar,
    started_at timestamptz,
    restored_at timestamptz,
    customers_interrupted bigint,
    customer_minutes double,
    cause varchar,
    outage_class varchar,
    why varchar,
    who varchar,
    timezone varchar,
    file_key integer not null,
    position bigint,
    source_sheet varchar,
    source_row bigint,
    file_keys integer[] not null,
    present_in integer[] not null,
    row_marks varchar[] not null default [],
    logged_id varchar,
    logged_feeder varchar,
    logged_start timestamptz,
    was_taken_out boolean not null default false,
    notice_after_run bigint
);

-- The rows that are in a file but not yet in the ledger. Each keeps its `turn`, which is its place in the order of
-- applying corrections.
create table waiting_corrections (row_mark varchar not null, turn bigint not null, first_seen_at timestamptz not null);

-- The file versions whose rows have been offered to the ledger.
create table examined_corrections (file_key integer not null);

-- The ledger starts from what the last run applied. A database that has had no such run gets empty tables to read from.
create schema if not exists derived;
create table if not exists derived.files (file_key integer);
create table if not exists derived.corrections_made (
    outage_key varchar, action varchar, is_current boolean, feeder varchar, started_at timestamptz, restored_at timestamptz,
    customers_interrupted bigint, cause varchar, outage_class varchar, source_file varchar, source_row bigint,
    first_seen_at timestamptz, why varchar, who varchar
);
create table if not exists corrections_rows (
    file_key integer, position bigint, source_sheet varchar, source_row bigint, action varchar, outage_key varchar,
    outage_id varchar, feeder varchar, started_at varchar, new_feeder varchar, new_started_at varchar,
    new_restored_at varchar, new_customers_interrupted varchar, new_cause varchar, new_outage_class varchar,
    why varchar, who varchar
);

create temporary table last_read as
select
    file_key,
    source_file,
    load_order,
    load_order < max(load_order) over (partition by source, source_file) as is_replaced
from files
where kind = 'corrections'
    and was_loaded
    and file_key in (select file_key from derived.files)
    -- A version may have been withdrawn since the last run. It still counted in that run.
    and file_key in (select file_key from (from derived.files union all by name select true as is_withdrawn) where not is_withdrawn);

insert into examined_corrections select file_key from last_read where is_replaced;

insert into correction_ledger by name
with stored as (
    select
        *,
        list(file_key) over (
            partition by
                action, outage_key, outage_id, feeder, started_at, new_feeder, new_started_at, new_restored_at,
                new_customers_interrupted, new_cause, new_outage_class
        ) as file_keys
    from corrections_rows
    join last_read using (file_key)
),

placed as (
    select made.*, file_key, position, source_sheet, load_order, file_keys, stored.outage_id
    from derived.corrections_made as made
    join stored using (source_file, source_row)
    qualify row_number() over (
        partition by made.rowid
        order by
            is_replaced = is_current,
            coalesce(nullif(lower(stored.action), ''), 'change') <> made.action,
            load_order desc,
            position
    ) = 1
)

select
    * exclude (is_current, source_file, load_order, file_keys, outage_id),
    -- This is the order in which the last run before the upgrade applied the corrections.
    row_number() over (order by is_current, action <> 'add', load_order, position) as turn,
    (select arg_max(timezone, run_id) from runs) as timezone,
    list_distinct(file_keys) as file_keys,
    if(is_current, [file_key], []) as present_in,
    outage_id as logged_id,
    not is_current as was_taken_out
from placed;

drop table last_read;

-- Clear the count of skipped sheets for corrections files. The other sheets of an exported workbook are not data.
update files set doubtful_sheets = 0 where kind = 'corrections';
