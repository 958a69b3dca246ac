-- Every view's SQL must run unchanged in DuckDB and in PostgreSQL.
select
    local_day, started_at, feeder, coalesce(feeders.substation, outages.substation) as substation, outage_class,
    cause_category, cause, component, is_momentary, duration_minutes,
    coalesce(customers_interrupted, assumed_customers) as customers_interrupted, customer_minutes
from outages
left join feeders using (feeder)
