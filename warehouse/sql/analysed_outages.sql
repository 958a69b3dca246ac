-- `places` gives each feeder's partition, and its position there.
select
    part, code, started_at, restored_at, outage_class, is_momentary, cause, cause_category, component, asset_id, load_point,
    customers_interrupted, customer_minutes, kva_interrupted, load_kw, has_customer_column,
    -- Only failures are merged by id.
    if(outage_class = 'forced', outage_id, null) as outage_id,
    load_order::bigint * 1000000000000 + position as ordinal
from ({outages})
join places using (feeder)
where started_at < $end
