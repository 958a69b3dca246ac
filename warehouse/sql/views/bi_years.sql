-- One row per calendar year, with the system's failures and its indices of unplanned outages.
with
    indices as (
        select * from reliability_indices where level = 'system' and period_kind = 'year' and scope = 'unplanned'
    ),

    years as (
        select
            date_trunc('year', day)::date as year,
            extract(year from day)::integer::varchar as period,
            sum(case when threshold_minutes is not null then is_major_event_day::integer end)::bigint
            as major_event_days,
            coalesce(sum(failures), 0)::bigint as failures
        from daily_saidi
        left join (select local_day as day, count(*) as failures from failures group by 1) as counted using (day)
        group by 1, 2
    )

select
    year,
    whole.is_partial,
    failures,
    whole.saifi,
    ordinary.saifi as saifi_ordinary,
    whole.saidi_minutes,
    ordinary.saidi_minutes as saidi_ordinary_minutes,
    major_event_days,
    whole.estimated_share,
    whole.saifi_as_logged,
    whole.saidi_minutes_as_logged,
    whole.saifi_lower,
    whole.saifi_upper,
    whole.saidi_minutes_lower,
    whole.saidi_minutes_upper
from years
left join indices as whole on whole.period = years.period and whole.major_events = 'included'
left join indices as ordinary on ordinary.period = years.period and ordinary.major_events = 'excluded'
