-- Creates the empty tables that the corrections fill.
-- One row per outage that a correction changed or added, with all its columns. `corrected` lists the fields given.
create table derived.corrected_outages as
select *, null::varchar as corrected_class, null::varchar[] as corrected, false as is_excluded, false as is_confirmed
from derived.logged_outages
limit 0
;

-- One row per correction that matched an outage, with the values that it gives. `is_current` is false if it was undone
-- or withdrawn.
create table derived.corrections_made (
    outage_key varchar, action varchar, is_current boolean, feeder varchar, started_at timestamptz, restored_at timestamptz,
    customers_interrupted bigint, cause varchar, outage_class varchar, source_file varchar, source_row bigint,
    first_seen_at timestamptz, why varchar, who varchar, customer_minutes double, turn bigint
);

create table derived.correction_problems (source_file varchar, source_row bigint, problem varchar);

-- Notices that are shown only once, about corrections that were removed from a file or came back to it.
create table derived.correction_notices (file_id varchar, source_file varchar, notice varchar);

-- Corrected outages that a later export changed again.
create table derived.overruled (file_key integer, position bigint, doubt varchar);
