-- The shares of outages, with the columns of analysed_outages. One row per shared outage and feeder that it cuts off.
select
    places.part,
    places.code,
    rows.* exclude (part, code, outage_key) replace (
        customers * share_of_customers as customers,
        customers_lower * share_of_customers as customers_lower,
        customers_upper * share_of_customers as customers_upper,
        customers_as_logged * share_of_customers as customers_as_logged,
        rows.customer_minutes * share_of_minutes as customer_minutes,
        customer_minutes_lower * share_of_minutes as customer_minutes_lower,
        customer_minutes_upper * share_of_minutes as customer_minutes_upper,
        customer_minutes_as_logged * share_of_minutes as customer_minutes_as_logged,
        load_kw * share_of_load as load_kw,
        kva_interrupted * share_of_load as kva_interrupted,
        if(feeder = logged_feeder, load_point, null) as load_point,
        if(feeder = logged_feeder, rows.customers_interrupted, null) as customers_interrupted,
        shares.share_of_feeder as share_of_feeder,
        shares.owned_share as owned_share,
        false as is_shared_out
    )
from ({rows}) as rows
join {outage_shares} as shares using (outage_key)
join places using (feeder)
