-- Finds the 30-day spans of the last two years in which a source's log differs from its usual pattern. One row per
-- source and unusual feature, for the latest span that has it. `back` is 0 for the span that ends on the as-of day, 1
-- for the span before it, and so on.
create or replace temporary table unusual_spans as
with
    by_feeder as (
        select
            source,
            feeder,
            (epoch_us($end) - 1 - epoch_us(started_at)) // (30 * 86400000000) as back,
            count(*) as outages,
            count(*) filter (outage_class = 'forced') as faults,
            count(*) filter (outage_class = 'forced' and restored_at is null) as "no end",
            count(*) filter (
                outage_class = 'forced' and duration_minutes <= $momentary_minutes
            ) as "a momentary length",
            count(*) filter (outage_class = 'forced' and coalesce(customers_interrupted, 0) = 0) as "no customers",
            count(*) filter (outage_class = 'forced' and duration_minutes > 0) as timed,
            sum(ln(if(duration_minutes > 0, duration_minutes, 1))) filter (outage_class = 'forced') as log_minutes,
            count(*) filter (outage_class = 'forced' and load_kw > 0) as loaded,
            sum(ln(if(load_kw > 0, load_kw, 1))) filter (outage_class = 'forced') as log_kw
        from staged.outages
        where started_at >= greatest($start, $end - to_hours(24 * 30 * 25)) and started_at < $end
        group by all
    ),

    spans as materialized(
        select source, back, count(*) as feeders, sum(columns(* exclude (source, feeder, back)))
        from by_feeder
        group by all
    ),

    compared as (
        select
            *,
            median(faults) over own as usual_faults,
            median(feeders) over own as usual_feeders,
            median(outages / feeders) over own as usual_outages_a_feeder,
            faults / outages / median(faults / outages) over own as relative_share_of_faults
        from spans
        window own as (partition by source)
        qualify count(*) over own >= 5
    ),

    shares as (
        select source, back, trait, amount / faults as share, median(share) over own as usual
        from
            (from spans where faults >= 20)
            unpivot (amount for trait in ("no end", "a momentary length", "no customers"))
        window own as (partition by source, trait)
        qualify count(*) over own >= 5
    ),

    -- The geometric means of duration and load. A storm can multiply them a few times, but a change of unit multiplies
    -- them by 60 or 1,000.
    sizes as (
        select source, back, unit, exp(logs / known) as size, quantile_disc(size, 0.5) over own as usual
        from spans unpivot ((logs, known) for unit in ((log_minutes, timed) as minutes, (log_kw, loaded) as "kW"))
        where known >= 10
        window own as (partition by source, unit)
        qualify count(*) over own >= 5
    ),

    changes as (
        select
            source,
            back,
            trait,
            round(100 * share)::bigint
            || '% of faults have '
            || trait
            || ', usually '
            || round(100 * usual)::bigint
            || '%' as change
        from shares
        where abs(share - usual) > 0.4
        union all
        select source, back, unit, format('a typical fault is {{:,.1f}} {{}}, usually {{:,.1f}}', size, unit, usual)
        from sizes
        where abs(ln(size / usual)) > ln(20)
        union all
        -- Faults have almost stopped while other outages continue, so the cause is not a gap in the log.
        select source, back, 'faults', faults || ' faults, usually ' || round(usual_faults)::bigint
        from compared
        where usual_faults >= 25 and faults < usual_faults / 5 and relative_share_of_faults < 1 / 5
        union all
        -- Many feeders are missing while the others have their usual outages, so the cause is not a quiet month.
        select source, back, 'feeders', feeders || ' feeders, usually ' || round(usual_feeders)::bigint
        from compared
        where
            usual_feeders >= 10
            and feeders < 0.65 * usual_feeders
            and usual_outages_a_feeder >= 3
            and outages / feeders >= 0.8 * usual_outages_a_feeder
    )

select
    back < 3 as is_recent,
    source || ' (in the 30 days to ' || ($as_of - 30 * back::integer) || ', ' || change || ')' as subject
from changes
qualify back = min(back) over (partition by source, trait)
