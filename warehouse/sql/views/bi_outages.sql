-- One row per outage or restoration step, except those that are held as a whole.
-- Every view's SQL must run unchanged in DuckDB and in PostgreSQL.
select
    local_day,
    started_at,
    feeder,
    substation,
    outage_class,
    cause_category,
    cause,
    component,
    is_momentary,
    duration_minutes,
    floor(counted_customers + 0.5)::bigint as customers_interrupted,
    customer_minutes,
    outage_id,
    outage_key,
    restored_at,
    source_file,
    source_row,
    is_unplanned,
    is_estimated,
    is_excluded
from outages
where not is_held_out
