-- Never change the statements of a released migration. Add a migration with the next number instead.
-- One row per file version. Its content is the raw copy named by sha256.

-- One row per file version. Its content is the raw copy named by sha256.
create table files (
    file_key integer not null,
    load_order integer not null,
    source varchar not null,
    kind varchar not null,
    source_file varchar not null,
    sha256 varchar,
    size_bytes bigint not null,
    first_seen_at timestamptz not null,
    is_withdrawn boolean not null default false,
    -- The settings that it was last read under; null until it is read.
    fingerprint varchar,
    reason varchar,
    rows_read bigint not null default 0,
    rows_skipped bigint not null default 0,
    values_unreadable bigint not null default 0,
    durations_disagreeing bigint not null default 0,
    doubtful_sheets bigint not null default 0,
    has_customer_column boolean not null default false,
    notes varchar
);

-- What each source held when it was last listed.
create table sightings (
    source varchar not null,
    source_file varchar not null,
    stamp varchar,
    sha256 varchar,
    size_bytes bigint not null
);

create table rejected (
    file_key integer,
    position bigint,
    source_sheet varchar,
    source_row bigint,
    reason varchar,
    raw varchar
);

create table runs (
    run_id bigint not null,
    started_at timestamptz not null,
    finished_at timestamptz,
    window_start date,
    as_of date,
    timezone varchar,
    status varchar not null,
    message varchar,
    version varchar
);

create table checks (
    run_id bigint not null,
    check_name varchar not null,
    severity varchar not null,
    passed boolean not null,
    violations bigint,
    details varchar
);

create table history (
    as_of date not null,
    level varchar not null,
    subject varchar not null,
    measure varchar not null,
    value double
);

-- Every row that passed validation, in every file version, current or not.
create table outages_rows (
    file_key integer,
    position bigint,
    member integer,
    source_sheet varchar,
    source_row bigint,
    feeder varchar,
    started_at timestamptz,
    restored_at timestamptz,
    duration_minutes double,
    outage_id varchar,
    substation varchar,
    outage_type varchar,
    cause varchar,
    component varchar,
    asset_id varchar,
    load_point varchar,
    customers_interrupted bigint,
    customer_minutes double,
    kva_interrupted double,
    load_kw double,
    outage_class varchar,
    class_rule varchar
);

create table feeders_rows (
    file_key integer,
    position bigint,
    member integer,
    source_sheet varchar,
    source_row bigint,
    feeder varchar,
    substation varchar,
    customers_served bigint,
    connected_kva double,
    average_load_kw double,
    length_km double,
    line_type varchar,
    voltage_kv double,
    in_service_from date,
    valid_from date
);

create table assets_rows (
    file_key integer,
    position bigint,
    member integer,
    source_sheet varchar,
    source_row bigint,
    asset_id varchar,
    asset_type varchar,
    feeder varchar,
    installed_on date,
    failed_on date,
    retired_on date,
    observed_from date,
    voltage_kv double,
    line_type varchar,
    customers_served bigint,
    replacement_cost double,
    voltage_drop_limit_mv double,
    trip_limit bigint
);

create table inspections_rows (
    file_key integer,
    position bigint,
    member integer,
    source_sheet varchar,
    source_row bigint,
    asset_id varchar,
    inspected_on date,
    condition bigint,
    dielectric_kv double,
    gap_mm double,
    dissipation_25c_pct double,
    dissipation_100c_pct double,
    interfacial_tension_mn_m double,
    voltage_drop_mv double,
    trips bigint
);

create table sections_rows (
    file_key integer,
    position bigint,
    member integer,
    source_sheet varchar,
    source_row bigint,
    section varchar,
    from_node varchar,
    to_node varchar,
    failures_per_year double,
    repair_hours double,
    switching_hours double,
    device varchar,
    scheduled_outages_per_year double,
    scheduled_hours double,
    feeder varchar,
    component varchar,
    length_km double
);

create table nodes_rows (
    file_key integer,
    position bigint,
    member integer,
    source_sheet varchar,
    source_row bigint,
    node varchar,
    is_source boolean,
    customers bigint,
    average_load_kw double,
    feeder varchar
);
