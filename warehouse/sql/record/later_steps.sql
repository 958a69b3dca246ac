-- One row per restoration step after an outage's first. The steps of an outage share the feeder and the id, or the
-- feeder and the start if there is no id. The first step is the earliest that is sustained and not held, so the number
-- of counted first steps is the number of sustained outages.
insert into derived.later_steps
with
    candidates as (
        select
            file_key,
            position,
            outage_key,
            started_at,
            is_held_out,
            is_momentary,
            load_order,
            ({same_outage}, kind) as identity,
            epoch(started_at) - epoch(lag(started_at) over (partition by identity order by started_at))
            > $id_reuse_days * 86400 as is_reused
        from derived.reviewed
        where hash({same_outage}) in (from shared)
    )

select
    file_key,
    position,
    first(outage_key) over by_start as step_of,
    first(file_key) over by_start as first_file_key,
    first(position) over by_start as first_position
from (select *, count(*) filter (is_reused) over (partition by identity order by started_at) as reuses from candidates)
window by_start as (partition by identity, reuses order by is_held_out, is_momentary, started_at, load_order, position)
qualify step_of <> outage_key
