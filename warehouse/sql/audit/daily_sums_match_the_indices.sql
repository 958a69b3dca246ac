-- The relative difference between daily_sums and the indices, returns or monthly_losses. One row per period and set of
-- rules, and one per month and split of monthly_losses. The daily sums are calculated from all outages at once, and
-- the indices feeder by feeder, so the two are independent.
with
    periods as (
        select
            false as is_return,
            'IEEE 1366' as rules,
            period_kind,
            saidi_minutes as saidi,
            saifi,
            if(period_kind = 'year', (period || '-12-31')::date, last_day((period || '-01')::date)) as last_day
        from staged.reliability_indices
        where
            level = 'system' and scope = 'unplanned' and major_events = 'included' and period_kind in ('year', 'month')
        union all
        select true, return_name, period_kind, saidi, saifi, period_end
        from staged.regulatory_returns
        where level = 'system' and period_kind in ('year', 'month')
    ),

    compared as (
        select
            periods.rules || ', ' || period_kind || ' to ' || last_day as subject,
            unnest([saidi, saifi]) as expected,
            unnest(if(period_kind = 'year', [year_saidi, year_saifi], [month_saidi, month_saifi])) as summed
        from periods
        left join
            staged.daily_sums as sums
            on (sums.is_return, sums.rules, day) = (periods.is_return, periods.rules, least(last_day, $as_of))
        union all
        select 'monthly_losses, ' || month || ' by ' || split, minutes, by_parts
        from
            (
                select month, split, coalesce(sum(customer_minutes), 0) as by_parts
                from staged.monthly_losses
                group by all
            )
        join
            (
                select date_trunc('month', day) as month, sum(customer_minutes) as minutes
                from staged.daily_sums
                join staged.counting_rules using (is_return, rules)
                where is_headline
                group by all
                having count(customer_minutes * customers_served) = count(*)
            ) using (month)
    )

select
    subject,
    max(coalesce(abs(summed - expected) / greatest(expected, 1), (summed is distinct from expected)::integer)) as value
from compared
group by subject
order by subject
