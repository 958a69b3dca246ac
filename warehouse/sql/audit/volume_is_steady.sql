-- The factor by which the rows of the last 30 days differ from the median of the 12 earlier 30-day spans. One row per
-- source whose difference is over four Poisson standard deviations.
with
    spans as (select source, ($as_of - day) // 30 as back, sum(outages) as outages from daily_counts group by all),

    compared as (
        select
            source,
            coalesce(max(outages) filter (back = 0), 0) as latest,
            median(outages) filter (back between 1 and 12) as usual
        from spans
        group by source
        having count(*) filter (back between 1 and 12) >= 3
    )

select
    source || ' (' || latest || ' rows in 30 days, usually ' || round(usual)::bigint || ')' as subject,
    greatest(latest, usual) / greatest(least(latest, usual), 1) as value
from compared
where abs(latest - usual) > 4 * sqrt(usual)
