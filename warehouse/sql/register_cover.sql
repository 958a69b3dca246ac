-- One row: the register's customers on the as-of day, and the share of the counted outages that are on feeders with no
-- customer count in the register.
select
    (select sum(own_customers) from derived.places where coalesce(out_of_service_from > last_day, true)) as registered,
    (
        select avg((customers_served is null)::integer)
        from derived.reviewed
        where
            is_counted
            and local_day <= (select last_day from derived.window)
            and exists (from derived.places where own_customers is null and log_rows > 0)
    ) as share,
    last_day
from derived.window
