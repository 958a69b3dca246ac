-- One row per shared outage and feeder that it cuts off, with that feeder's part of its customers, time and load.
select
    outage_key,
    shares.feeder,
    outages.feeder as logged_feeder,
    share_of_feeder,
    owned_share,
    share_of_load,
    coalesce(customer_part / nullif(fsum(customer_part) over outage, 0), 0) as share_of_customers,
    coalesce(minute_part / nullif(fsum(minute_part) over outage, 0), 0) as share_of_minutes,
    counted_customers * customer_part as customers_interrupted,
    customer_minutes * minute_part as customer_minutes
from derived.shares
join derived.estimated as outages using (file_key, position)
window outage as (partition by file_key, position)
order by outage_key, shares.feeder
