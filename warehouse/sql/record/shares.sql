-- Divides each outage of a whole parent feeder among the feeders that it cuts off, so that each customer and each
-- minute counts once. One row per outage and feeder. If outages overlap on a feeder, the minutes belong to the one
-- that started first, so a smaller outage that loses minutes gets a row too.
insert into derived.shares
with
    outages as materialized(
        select
            file_key,
            position,
            feeder as source,
            root,
            is_parent,
            local_day,
            is_momentary,
            coalesce(step_of, outage_key) as outage,
            epoch_us(started_at) as start,
            start + coalesce(round(counted_minutes * 60e6)::bigint, 0) as stop,
            counted_customers / nullif(customers_served, 0) as logged_share,
            counted_customers,
            load_point is null as has_no_place,
            customers_interrupted is null and load_point is null and not is_count_estimated as is_blank
        from derived.estimated
        join (select feeder, root, is_parent from derived.links where steps_up = 0) using (feeder)
        where not is_held_out
    ),

    -- The outages that cut off at least 80% of a parent feeder. Steps that start together are added up. If the
    -- register has no count for the feeder, its largest outage is taken as its size.
    whole as materialized(
        select *, coalesce(size / nullif(sum(size) over steps, 0), 1) as cover, coalesce(logged_share, size, 1) as share
        from
            (
                select
                    *,
                    coalesce(
                        logged_share,
                        counted_customers / nullif(max(counted_customers) over (partition by source), 0),
                        if(is_blank, 1, null)
                    ) as size
                from outages
                where is_parent
            )
        window steps as (partition by source, outage, start, is_momentary)
        qualify sum(size) over steps >= 0.8
    ),

    -- The other outages that may overlap one of those, because they share a UTC day and the top feeder (`root`).
    others as (
        select *, least(coalesce(logged_share, 1), 1) as cover, logged_share as share
        from outages
        anti join whole using (file_key, position)
        where
            (file_key, position) in (
                select (file_key, position)
                from
                    (
                        select
                            file_key,
                            position,
                            root,
                            unnest(range(start // 86400000000, stop // 86400000000 + 1)) as day
                        from outages
                    )
                semi join
                    (
                        select root, unnest(range(start // 86400000000, stop // 86400000000 + 1)) as day from whole
                    ) using (root, day)
            )
    ),

    items as (
        select
            file_key,
            position,
            feeder,
            steps_up,
            is_whole,
            is_momentary,
            local_day,
            start,
            stop,
            cover,
            share,
            start
            >= coalesce(max(stop) over (by_start rows between unbounded preceding and 1 preceding), start) as is_alone,
            row_number() over by_start as place
        from
            (
                select *, true as is_whole
                from whole
                union all by name
                select *, false as is_whole
                from others
            )
        join derived.links using (source)
        where
            steps_up = 0
            or (coalesce(in_service_from <= local_day, true) and coalesce(out_of_service_from > local_day, true))
        window
            by_start as (
                partition by feeder order by start, is_whole desc, steps_up desc, stop desc, file_key, position
            )
    ),

    clusters as materialized(
        select *, count_if(is_alone) over (partition by feeder order by place) as cluster from items
    ),

    -- One row per outage and earlier outage that is still going on when it starts. From `since` to `until`, earlier
    -- outages have already cut off the share `taken` of the feeder. Two outages are compared only if at least one of
    -- them is of a whole parent feeder.
    stretches as (
        select
            own.feeder,
            own.place,
            own.cover,
            own.start,
            own.stop,
            least(earlier.stop, own.stop) as until,
            sum(earlier.cover) over by_end as taken,
            coalesce(lead(until) over by_end, own.start) as since
        from clusters as own
        join
            clusters as earlier
            on (earlier.feeder, earlier.cluster) = (own.feeder, own.cluster)
            and earlier.place < own.place
        where
            earlier.stop > own.start
            and not earlier.is_momentary
            and (own.is_whole or (earlier.is_whole and own.steps_up = 0))
        window by_end as (partition by own.feeder, own.place order by earlier.stop desc, earlier.place)
    ),

    losses as (
        select
            feeder,
            place,
            max(lost) as lost_at_start,
            coalesce(fsum(lost * (until - since)) / nullif(any_value(stop - start), 0), max(lost)) as lost_time
        from
            (
                select
                    *, coalesce(least(greatest(round(taken + cover - 1, 12), 0), cover) / nullif(cover, 0), 0) as lost
                from stretches
            )
        group by feeder, place
    ),

    sized as (
        select
            file_key,
            position,
            feeder,
            share,
            -- If no feeder has a customer count, the parent gets all the customers. If none has a load, the load is
            -- divided like the customers.
            coalesce(
                coalesce(own_customers_served, 0) / nullif(sum(own_customers_served) over outage, 0),
                (steps_up = 0)::integer
            ) as part,
            coalesce(
                coalesce(own_average_load_kw, 0) / nullif(sum(own_average_load_kw) over outage, 0), part
            ) as load_part,
            1 - coalesce(lost_at_start, 0) as starting,
            greatest(1 - coalesce(lost_time, 0), 0) as owned
        from clusters
        left join losses using (feeder, place)
        left join
            (select * rename(feeder as listed) from derived.served)
            on listed = feeder
            and local_day >= first_day
            and local_day < stop_day
        where is_whole or (steps_up = 0 and lost_at_start > 0)
        window outage as (partition by file_key, position)
    )

select file_key, position, feeder, share, owned, part * starting, part * owned, load_part
from sized
