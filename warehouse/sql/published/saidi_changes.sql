-- Splits the change in SAIDI from a year earlier into its parts. One row per period, split and part. The periods are
-- each year and each of the last 12 months, limited to the days whose dates a year earlier are in the window too.
with
    periods as (
        select
            period,
            greatest(first_day, ($first_day + interval 1 year)::date) as first_day,
            least(last_day, $as_of) as last_day
        from
            (
                select year::varchar as period, make_date(year, 1, 1) as first_day, make_date(year, 12, 31) as last_day
                from (select unnest(range(year($first_day) + 1, year($as_of) + 1)) as year)
                union all
                select strftime(month, '%Y-%m'), month, last_day(month)
                from
                    (
                        select (date_trunc('month', $as_of) - to_months(back::integer))::date as month
                        from range(12) as months(back)
                    )
            )
    ),

    days as materialized(
        select period, is_now, day, customers_served, saidi_minutes, hours, is_major_event_day
        from
            (
                select period, true as is_now, first_day, last_day
                from periods
                union all
                select period, false, (first_day - interval 1 year)::date, (last_day + 1 - interval 1 year)::date - 1
                from periods
                where first_day <= last_day
            )
        join daily_saidi on day between first_day and last_day
        join (select day, hours from daily_sums where not is_return) using (day)
    ),

    -- A period is left out if a day in it or in its comparison has no SAIDI, since that day would look free of
    -- outages.
    served as materialized(
        select period, is_now, weighted_avg(customers_served, hours) as served
        from days
        group by period, is_now
        qualify
            bool_and(count(saidi_minutes) = count(*)) over (partition by period)
            and count(*) over (partition by period) = 2
    ),

    sums as materialized(
        select
            period,
            is_now,
            is_major_event_day as is_major,
            cause_category,
            feeder,
            count_if(step_of is null) as outages,
            fsum(counted_customers) / any_value(served) as saifi,
            fsum(customer_minutes) / any_value(served) as saidi
        from outages
        join days on day = local_day
        join served using (period, is_now)
        where is_counted and is_in_system
        group by
            grouping sets (
                (period, is_now, is_major),
                (period, is_now, is_major, cause_category),
                (period, is_now, is_major, feeder)
            )
    ),

    whole as (from sums where coalesce(cause_category, feeder) is null),

    parts as (
        select
            period,
            split,
            part,
            coalesce(fsum(saidi) filter (not is_now), 0) as before,
            coalesce(fsum(saidi) filter (is_now), 0) as after
        from
            (
                select
                    period,
                    is_now,
                    saidi,
                    unnest(['total', 'conditions']) as split,
                    unnest(['all', if(is_major, 'major event days', 'ordinary days')]) as part
                from whole
                union all
                select
                    period,
                    is_now,
                    0,
                    unnest(['total', 'conditions', 'conditions']),
                    unnest(['all', 'major event days', 'ordinary days'])
                from served
                union all
                select period, is_now, saidi, if(feeder is null, 'cause', 'feeder'), coalesce(cause_category, feeder)
                from sums
                where not is_major and coalesce(cause_category, feeder) is not null
            )
        group by all
    ),

    named as (
        select
            period, split, if(place <= 50, part, '(all others)') as part, fsum(before) as before, fsum(after) as after
        from
            (
                select
                    *,
                    row_number() over (
                        partition by period, split order by round(abs(after - before), 9) desc, part
                    ) as place
                from parts
            )
        group by all
    ),

    -- SAIDI is proportional to outages x customers per outage x average duration. The logarithmic mean Divisia index
    -- (LMDI) splits its change among these factors, in proportion to the logarithm of each factor's ratio.
    ratios as (
        select
            period,
            before,
            after,
            before > 0 and after > 0 as has_both,
            if(
                abs(after - before) <= 1e-9 * before, before, (after - before) / ln(if(has_both, after / before, 2))
            ) as scale,
            ln(if(has_both and outage_ratio > 0, outage_ratio, 1)) as number,
            ln(if(has_both and saifi_ratio > 0, saifi_ratio, 1)) as frequency,
            ln(if(has_both, after / before, 1)) as duration
        from parts
        left join
            (
                select
                    period,
                    max(outages) filter (is_now) / nullif(max(outages) filter (not is_now), 0) as outage_ratio,
                    max(saifi) filter (is_now) / nullif(max(saifi) filter (not is_now), 0) as saifi_ratio
                from whole
                where not is_major
                group by period
            ) using (period)
        where split = 'conditions' and part = 'ordinary days'
    )

select
    period,
    first_day,
    last_day,
    split,
    part,
    before as saidi_minutes_before,
    after as saidi_minutes,
    change as change_minutes
from
    (
        select *, after - before as change
        from named
        union all by name
        select
            period,
            'factor' as split,
            unnest(['more outages', 'larger outages', 'longer outages']) as part,
            unnest(
                if(
                    has_both,
                    [scale * number, scale * (frequency - number), scale * (duration - frequency)],
                    [after - before, 0, 0]
                )
            ) as change
        from ratios
    )
join periods using (period)
order by period, split, part
