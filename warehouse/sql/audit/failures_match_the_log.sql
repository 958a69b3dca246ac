-- Counts the failures again from the stored rows, without the analyses' code. One row for the total, and one per
-- feeder whose published count differs.
-- Rows of one feeder are one failure if they share a start, or an id within id_reuse_days, directly or through others.
with recursive
    faults as materialized(
        select
            feeder,
            started_at,
            if(
                file_id in (select file_id from derived.files semi join derived.counted_files using (file_key)),
                null,
                outage_id
            ) as outage_id
        from derived.outages
        anti join (from derived.doubts where holds = 'outage') using (file_key, position)
        where outage_class = 'forced' and started_at < $end and coalesce(duration_minutes > $momentary_minutes, true)
    ),

    -- Hashes are faster to group than text. A collision is harmless: it only adds a row that links to no other.
    repeated_ids as (
        select hash(feeder, outage_id) from faults where outage_id is not null group by all having count(*) > 1
    ),

    steps as (
        select
            *,
            coalesce(
                epoch(started_at) - epoch(lag(started_at) over by_start) > $id_reuse_days * 86400, true
            ) as is_first
        from
            (
                select distinct *
                from faults
                where outage_id is not null and hash(feeder, outage_id) in (from repeated_ids)
            )
        window by_start as (partition by feeder, outage_id order by started_at)
    ),

    -- A chain is the set of starts that one id links together.
    chains as (
        select feeder, started_at, sum(is_first::integer) over (order by feeder, outage_id, started_at) as chain
        from steps
    ),

    touching as (
        select distinct one.chain, other.chain as other_chain
        from chains as one
        join chains as other using (feeder, started_at)
        where one.chain <> other.chain
    ),

    reached(chain, first_start) as (
        select chain, min(started_at)
        from chains
        group by chain
        union
        select other_chain, first_start
        from reached
        join touching using (chain)
    ),

    later_starts as (
        select feeder, started_at
        from chains
        join (select chain, min(first_start) as first_start from reached group by chain) using (chain)
        where started_at > first_start
    ),

    recounted as (
        select feeder, count(distinct started_at) as expected
        from faults
        anti join later_starts using (feeder, started_at)
        where started_at >= $start
        group by feeder
    ),

    compared as (
        select feeder, coalesce(value, 0) as value, coalesce(expected, 0) as expected
        from (select feeder, count(*) as value from staged.failures group by feeder)
        full join recounted using (feeder)
    )

select 'all feeders' as subject, coalesce(sum(value), 0) as value, coalesce(sum(expected), 0) as expected
from compared
union all
select feeder || ' (' || value || ' published, ' || expected || ' in the log)', value, expected
from compared
where value <> expected
order by subject
