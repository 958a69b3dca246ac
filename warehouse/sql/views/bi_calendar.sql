-- One row per day of the window.
select
    day as local_day,
    date_trunc('month', day)::date as month,
    extract(year from day)::bigint as year,
    extract(isodow from day)::bigint as weekday,
    is_major_event_day
from daily_saidi
