-- One row per outage whose end or customer count can be estimated. The estimate is the mean of the narrowest group of
-- similar outages that has enough known values. docs/record.md describes the groups.
-- The range runs from the group's 20th percentile to its 80th. The upper end is raised to 1.5 times the mean, but not
-- past the group's largest value, because the missing values may differ from the known ones.
insert into derived.estimates
with
    rows as not materialized(
        select
            file_key,
            position,
            kind,
            is_momentary,
            local_day,
            known_minutes,
            known_customers,
            is_assumed,
            nullif(customers_served, 0) as served,
            is_open,
            open_minutes,
            most_minutes,
            component,
            cause,
            coalesce(busyness, 0) as busyness,
            -- Storms differ too much to be pooled, so each very busy day is its own group. Its number is too large to
            -- be confused with a value of `busyness`.
            if(days.busyness = 2, local_day - date '1900-01-01', null) as storm_day,
            customers_at_least::double as at_least,
            customers_at_most::double as at_most,
            (known_customers >= 2)::integer
            + (known_customers >= 10)::integer
            + (known_customers >= 100)::integer
            + (known_customers >= 1000)::integer as size,
            case
                when is_momentary
                then 0
                else 1 + (known_minutes > 60)::integer + (known_minutes > 180)::integer + (known_minutes > 720)::integer
            end as length
        from derived.reviewed
        left join derived.days using (local_day)
        where not is_held_out
    ),

    unknown as materialized(from rows where known_minutes is null or known_customers is null),

    -- Durations are rounded to three significant figures, so that a log of any size gives only a few thousand rows.
    samples as materialized(
        select
            kind,
            size,
            busyness,
            storm_day,
            round(known_minutes, 2 - floor(log10(greatest(known_minutes, 1)))::integer) as minutes,
            count(*) as outages,
            sum(known_customers) as customers
        from rows
        where
            known_minutes is not null
            and not is_momentary
            and not is_open
            and local_day <= $last_day
            and kind in (select kind from unknown where known_minutes is null)
        group by all
    ),

    -- The groups for estimating a duration. A smaller `width` is a narrower group. The groups with size -1 are for
    -- outages whose count is unknown too, and weight each outage by its customers.
    timed as (
        select kind, 0 as width, size, busyness, minutes, outages, outages as weight
        from samples
        where size is not null
        union all
        select kind, -1, size, storm_day, minutes, outages, outages
        from samples
        where size is not null and storm_day is not null
        union all
        select kind, -1, -1, storm_day, minutes, outages, customers
        from samples
        where customers > 0 and storm_day is not null
        union all
        select kind, 1, size, null, minutes, outages, outages
        from samples
        where size is not null
        union all
        select kind, 2, -1, busyness, minutes, outages, customers
        from samples
        where customers > 0
        union all
        select kind, 3, -1, null, minutes, outages, customers
        from samples
        where customers > 0
        union all
        select kind, 4, null, null, minutes, outages, outages
        from samples
    ),

    -- The component and the cause predict how many customers are cut off. `detail` is 0 for a group by both, 1 by
    -- component, 2 by cause, and 3 by neither.
    labelled as not materialized(
        select *, unnest([component || ': ' || cause, component, cause, '']) as label, unnest(range(4)) as detail
        from rows
    ),

    uncounted as materialized(from labelled where known_customers is null and label is not null),

    -- Each known count is used twice: as a number, and as a share of its feeder's customers if the register has those.
    counts as materialized(
        select
            kind,
            detail,
            label,
            length,
            busyness,
            is_share,
            round(amount, 2 - floor(log10(greatest(amount, 1e-9)))::integer) as value,
            count(*) as outages
        from
            (
                select
                    *, unnest([known_customers, known_customers / served]) as amount, unnest([false, true]) as is_share
                from labelled
                semi join uncounted using (kind, detail, label)
                where known_customers is not null and not is_assumed and local_day <= $last_day
            )
        where amount is not null
        group by all
    ),

    groups as (
        select
            'minutes' as measure,
            kind,
            3 as detail,
            '' as label,
            width,
            size as first,
            busyness as second,
            minutes as value,
            outages,
            weight
        from timed
        union all
        select if(is_share, 'share', 'count'), kind, detail, label, 0, length, busyness, value, outages, outages
        from counts
        where length is not null
        union all
        select if(is_share, 'share', 'count'), kind, detail, label, 1, length, null, value, outages, outages
        from counts
        where length is not null
        union all
        select if(is_share, 'share', 'count'), kind, detail, label, 2, null, null, value, outages, outages
        from counts
        where length is distinct from 0
    ),

    ranked as (
        select *, sum(weight) over (alike order by value) / sum(weight) over alike as rank
        from
            (
                select
                    measure,
                    kind,
                    detail,
                    label,
                    width,
                    first,
                    second,
                    value,
                    sum(outages) as outages,
                    sum(weight) as weight
                from groups
                group by all
            )
        window alike as (partition by measure, kind, detail, label, width, first, second)
    ),

    -- Durations are capped at the 95th percentile, so that one very long outage does not raise every estimate. Counts
    -- are not capped, because a few large outages hold most of the customers.
    alike as (
        select
            measure,
            kind,
            detail,
            label,
            width,
            first,
            second,
            sum(outages) as outages,
            sum(if(measure = 'minutes', least(value, cap), value) * weight order by value) / sum(weight) as mean,
            least(min(value) filter (rank >= 0.2), mean) as lower,
            if(
                max(value) > min(value),
                greatest(min(value) filter (rank >= 0.8), least(1.5 * mean, max(value)), mean),
                mean
            ) as upper
        from
            (
                select
                    *,
                    min(value) filter (rank >= 0.95) over (
                        partition by measure, kind, detail, label, width, first, second
                    ) as cap
                from ranked
            )
        group by measure, kind, detail, label, width, first, second
        having sum(outages) >= if(first is null and detail = 3, $fewest_known, $fewest_alike)
    ),

    lengths as (
        -- An outage that was open ended no earlier than it was last shown open, and no later than its feeder's next
        -- outage.
        select
            file_key,
            position,
            arg_min(
                list_transform(
                    [greatest(mean, open_minutes), greatest(lower, open_minutes), upper + coalesce(open_minutes, 0)],
                    lambda each:least(each, most_minutes)
                ),
                width
            ) as minutes
        from unknown
        join alike using (kind)
        where
            measure = 'minutes'
            and known_minutes is null
            and coalesce(first = coalesce(size, -1), true)
            and (second is null or second = busyness or second = storm_day)
        group by all
    ),

    sizes as (
        select
            file_key,
            position,
            arg_min(
                list_transform([mean, lower, upper], lambda each:each * if(measure = 'share', served, 1)),
                (measure = 'count', detail, width)
            ) as count
        from uncounted
        join alike using (kind, detail, label)
        where
            (measure = 'count' or (measure = 'share' and served is not null))
            and (first = length or (first is null and not is_momentary))
            and coalesce(second = busyness, true)
        group by all
    )

-- An estimate stays within any bound that the log states, such as "less than 10". If even the low end of the range
-- reaches the upper bound, the range starts at one customer.
select
    file_key,
    position,
    minutes[1],
    minutes[2],
    minutes[3],
    bounded[1],
    if(bounded[2] = at_most, least(at_most, 1), bounded[2]),
    bounded[3]
from lengths
full join
    (
        select *, list_transform(count, lambda each:least(greatest(each, at_least), at_most)) as bounded
        from sizes
        join unknown using (file_key, position)
    ) using (file_key, position)
