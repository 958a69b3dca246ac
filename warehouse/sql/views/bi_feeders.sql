select
    feeder, substation, line_type, voltage_kv, length_km, customers_served,
    feeder in (select subject from trend_findings where level = 'feeder' and verdict = 'deteriorating') as is_deteriorating,
    "group"
from feeders
