-- At most one row: the share of the register's customers whose feeders the log never names. There is no row if the
-- median logged feeder has under 10 rows, because a feeder may then be missing by chance.
with
    registered as (
        select feeder, log_rows, own_customers as customers_served from staged.feeders where own_customers > 0
    )

select
    count(*) filter (log_rows = 0)
    || if(count(*) filter (log_rows = 0) = 1, ' feeder', ' feeders')
    || ' with '
    || round(100 * share)::bigint
    || '% of the customers, such as '
    || arg_max(feeder, (customers_served, feeder)) filter (log_rows = 0) as subject,
    share as value
from registered, (select sum(customers_served) filter (log_rows = 0) / sum(customers_served) as share from registered)
where share > 0 and (select median(log_rows) from staged.feeders where log_rows > 0) >= 10
group by share
