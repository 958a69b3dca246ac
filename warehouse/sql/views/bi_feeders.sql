-- One row per feeder. `customers_served` counts only its own customers, so the column can be summed.
select
    feeder,
    substation,
    line_type,
    voltage_kv,
    length_km,
    own_customers as customers_served,
    feeder
    in (select subject from trend_findings where level = 'feeder' and verdict = 'deteriorating') as is_deteriorating,
    "group",
    supplied_by
from feeders
