-- Each of a source's last three spans of 30 days is set against the extremes of the twelve before them, so that no
-- season passes for a change.
with by_feeder as (
    select
        source, feeder, (epoch_us($end) - 1 - epoch_us(started_at)) // (30 * 86400000000) as back,
        count(*) as outages,
        count(*) filter (outage_class = 'forced') as faults,
        count(*) filter (outage_class = 'forced' and restored_at is null) as "no end",
        count(*) filter (outage_class = 'forced' and duration_minutes <= $momentary_minutes) as "a momentary length",
        count(*) filter (outage_class = 'forced' and coalesce(customers_interrupted, 0) = 0) as "no customers"
    from staged.outages
    where started_at >= greatest($start, $end - to_hours(24 * 30 * 15)) and started_at < $end
    group by all
),

spans as materialized (
    select source, back, count(*) as feeders, sum(columns(* exclude (source, feeder, back))) from by_feeder group by all
),

earlier as (
    select
        source, min(faults) as faults, min(faults / outages) as share_of_faults, min(feeders) as feeders,
        min(outages / feeders) as outages_a_feeder
    from spans
    where back >= 3
    group by source
    having count(*) >= 3
),

shares as (
    select source, back, trait, amount / faults as share
    from (from spans where faults >= 20) unpivot (amount for trait in ("no end", "a momentary length", "no customers"))
),

changes as (
    select source, back, round(100 * share)::bigint || '% of faults have ' || trait || ', against '
        || round(100 * least_share)::bigint || '% to ' || round(100 * most_share)::bigint || '%' as change, trait
    from shares
    join (
        select source, trait, min(share) as least_share, max(share) as most_share
        from shares
        where back >= 3
        group by all
        having count(*) >= 3
    ) using (source, trait)
    where share not between least_share - 0.3 and most_share + 0.3
    union all
    -- The other rows go on, so this is no gap in the log.
    select source, back, spans.faults || ' faults, against at least ' || earlier.faults, 'faults'
    from spans
    join earlier using (source)
    where earlier.faults >= 20 and spans.faults < earlier.faults / 4 and spans.faults / outages < share_of_faults / 4
    union all
    -- The feeders that are left are as busy as ever, so this is no quiet month.
    select source, back, spans.feeders || ' feeders, against at least ' || earlier.feeders, 'feeders'
    from spans
    join earlier using (source)
    where earlier.feeders >= 10 and spans.feeders < 0.7 * earlier.feeders
        and outages_a_feeder >= 3 and outages / spans.feeders >= 0.8 * outages_a_feeder
)

select source || ' (in the 30 days to ' || ($as_of - 30 * back::integer) || ', ' || change || ')' as subject, 1 as value
from changes
where back < 3
qualify back = min(back) over (partition by source, trait)
order by subject
