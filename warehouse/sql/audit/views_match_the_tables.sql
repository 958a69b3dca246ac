-- One row per total that a BI tool would take from a view: its relative difference from the same total in the tables.
with
    indices as (
        from staged.reliability_indices where level = 'system' and period_kind = 'year' and scope = 'unplanned'
    ),

    months as materialized(
        select
            year(month)::varchar as period,
            sum(system_saidi_minutes) as saidi,
            sum(system_saidi_ordinary_minutes) as ordinary,
            sum(system_saifi) as saifi,
            sum(failures) as failures,
            sum(customers_interrupted) as customers,
            sum(customer_minutes_unplanned) as unplanned,
            sum(customer_minutes_planned) as planned,
            sum(customer_minutes_load_shedding) as shed
        from staged.bi_feeder_months
        group by all
    ),

    record as materialized(
        select
            year(local_day)::varchar as period,
            is_momentary or local_day not between $first_day and $as_of as is_left_out,
            if(is_unplanned, 'unplanned', outage_class) as kind,
            count(*) as outages,
            sum(floor(counted_customers + 0.5)) as whole_customers,
            sum(counted_customers) as customers,
            sum(customer_minutes) as minutes,
            count(*) = count(customer_minutes * counted_customers) as is_known
        from staged.outages
        where not is_held_out
        group by all
    ),

    compared as (
        select
            unnest(['bi_outages, rows', 'bi_outages, customers', 'bi_outages, customer-minutes']) as subject,
            unnest(shown) as shown,
            unnest(expected) as expected
        from
            (
                select [count(*), sum(customers_interrupted), sum(customer_minutes)]::double[] as shown
                from staged.bi_outages
            ),
            (select [coalesce(sum(outages), 0), sum(whole_customers), sum(minutes)]::double[] as expected from record)
        union all
        select
            'bi_feeder_months, ' || period || ', ' || kind,
            unnest(
                [
                    case kind when 'unplanned' then unplanned when 'planned' then planned else shed end,
                    if(kind = 'unplanned', months.customers, 0)
                ]
            ),
            unnest([minutes, if(kind = 'unplanned', record.customers, 0)])
        from record
        left join months using (period)
        where is_known and not is_left_out
        union all
        select
            'bi_feeder_months, ' || period || ', indices',
            unnest([if(major_events = 'included', saidi, ordinary), months.saifi]),
            unnest([saidi_minutes, if(major_events = 'included', indices.saifi, months.saifi)])
        from indices
        left join months using (period)
        where
            period in (select period from indices where major_events = 'included' and saidi_minutes * saifi is not null)
        union all
        select
            'bi_years, ' || period,
            unnest(
                if(
                    major_events = 'included',
                    [years.saidi_minutes, years.saifi],
                    [saidi_ordinary_minutes, saifi_ordinary]
                )
            ),
            unnest([indices.saidi_minutes, indices.saifi])
        from indices
        left join staged.bi_years as years on year(year)::varchar = period
        union all
        select
            'failures',
            unnest([(select sum(failures) from months), (select sum(failures) from staged.bi_years)]),
            (select count(*) from staged.failures)
        union all
        select
            'bi_feeders',
            (select count(*) + coalesce(sum(customers_served), 0) from staged.bi_feeders),
            (select count(*) + coalesce(sum(own_customers), 0) from staged.feeders)
        union all
        select
            'bi_calendar',
            (select count(*) + count_if(is_major_event_day) from staged.bi_calendar),
            (select count(*) + count_if(is_major_event_day) from staged.daily_saidi)
    )

select subject, max(abs(coalesce(shown, 0) - coalesce(expected, 0)) / greatest(expected, 1)) as value
from compared
group by subject
order by subject
