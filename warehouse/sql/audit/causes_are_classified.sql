-- The rise in the share of outages that match no class rule, in the last 30 days against all earlier days. One row per
-- source whose rise is over three standard errors.
with
    shares as (
        select
            source,
            sum(unclassified) filter (day > $as_of - 30) / sum(outages) filter (day > $as_of - 30) as latest,
            sum(unclassified) filter (day <= $as_of - 30) / sum(outages) filter (day <= $as_of - 30) as earlier,
            sum(outages) filter (day > $as_of - 30) as recent_rows
        from daily_counts
        group by source
    )

select source || ' (' || round(100 * latest)::bigint || '% of recent rows)' as subject, latest - earlier as value
from shares
where latest - earlier > 3 * sqrt(earlier * (1 - earlier) / recent_rows)
