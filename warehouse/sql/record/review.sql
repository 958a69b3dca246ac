-- One row per doubt about an outage. docs/record.md describes the rules. `holds` names what counts as unknown until a
-- person decides: end, customers, customer_minutes or outage. It is NULL if the outage is only listed.
create or replace table derived.doubts as
with
    sized as not materialized(
        select
            *,
            coalesce(load_point is null and customers >= 0.8 * nullif(customers_served, 0), false) as is_whole_feeder,
            least(2 * nullif(customers_served, 0), stated_total) as most_customers,
            coalesce(
                (customers >= 10)::integer + (customers >= 100)::integer + (customers >= 1000)::integer, 0
            ) as size,
            format('{{:,.1f}} days', duration_minutes / 1440) as days
        from derived.sized
    ),

    -- Each year's totals. An outage counts for at most 24 hours here, so that one wrong end cannot hide another.
    years as materialized(
        select
            year(local_day) as year,
            kind,
            sum(logged_minutes * 1440 / greatest(duration_minutes, 1440)) as year_minutes,
            sum(least(duration_minutes, 1440)) filter (duration_minutes is not null) as year_length
        from sized
        where not is_momentary and local_day <= $last_day and coalesce(customers <= most_customers, true)
        group by all
    ),

    -- A feeder may supply a neighbour's customers for a while, so only a count over twice its own is impossible. If
    -- that is common on a feeder, the register is doubted instead, and nothing is held.
    too_many as (
        select *, count(*) over (partition by feeder) as alike
        from sized
        where customers > most_customers or customer_minutes > 2 * most_customers * greatest(duration_minutes, 1)
    ),

    counts as (
        select
            file_key,
            position,
            case
                when alike >= 3 and alike > 0.2 * logged and coalesce(customers <= stated_total, true)
                then null
                when customers > most_customers
                then 'customers'
                else 'customer_minutes'
            end as holds,
            if(
                customers > most_customers,
                format('It cuts off {{:,.0f}} customers', customers),
                format('It has {{:,.0f}} customer-minutes', customer_minutes)
            ) || if(
                most_customers = stated_total,
                format(', but the utility has {{:,.0f}} customers.', most_customers),
                format(', but its feeder has {{:,}} customers.', customers_served)
            )
            || if(holds is null, ' That is common on this feeder, so check the register.', '') as doubt
        from too_many
        join
            (
                select feeder, count(*) as logged from derived.outages semi join too_many using (feeder) group by feeder
            ) using (feeder)
    ),

    long as materialized(
        select sized.*, coalesce(busyness = 2, false) as is_in_storm
        from sized
        left join derived.days using (local_day)
        where duration_minutes > 1440
    ),

    -- While a whole feeder is off, no other outage of it can begin and end. Storm days are exempt, because such nested
    -- outages are often logged in a storm.
    spanning as (
        select
            long.file_key,
            long.position,
            if(
                any_value(
                    long.duration_minutes <= 2 * 1440 or (is_assumed and long.outage_class in ('forced', 'planned'))
                ),
                null,
                'end'
            ) as holds,
            format(
                'It has the whole feeder off for {{}}, but {{}} later outages of that feeder began and ended in that time.',
                any_value(days),
                count(distinct later.started_at)
            ) as doubt
        from long
        join
            derived.outages as later
            on later.feeder = long.feeder
            and later.started_at > long.started_at
            and later.restored_at < long.restored_at
        where
            not is_in_storm
            and (
                is_whole_feeder
                or (
                    customers is null and long.load_point is null and long.outage_class in ('load_shedding', 'upstream')
                )
            )
        group by long.file_key, long.position
        having count(distinct later.started_at) >= 2
    ),

    -- The median and the 99th-percentile duration outside very busy days, for each size class together with the larger
    -- ones. With under 200 durations, the second longest replaces the percentile.
    usual as (
        select
            kind,
            least_size,
            known,
            max(minutes) filter (as_long >= known / 2) as median_minutes,
            max(minutes) filter (as_long >= greatest(2, known / 100)) as usual_longest
        from
            (
                select
                    kind,
                    least_size,
                    minutes,
                    sum(outages) over (partition by kind, least_size order by minutes desc) as as_long,
                    sum(outages) over (partition by kind, least_size) as known
                from
                    (
                        select kind, size, ceil(duration_minutes) as minutes, count(*) as outages
                        from sized
                        join derived.days using (local_day)
                        where not is_momentary and duration_minutes is not null and busyness < 2
                        group by all
                    )
                join range(4) as sizes(least_size) on size >= least_size
            )
        where known >= if(least_size = 0, $fewest_alike, $fewest_of_a_size)
        group by kind, least_size, known
    ),

    -- The limit is wider where durations are widely spread, and where there are few to compare with.
    compared as materialized(
        select
            long.*,
            usual_longest,
            if(
                known >= $fewest_of_a_size,
                greatest($too_long_times, sqrt(usual_longest / median_minutes)) * usual_longest,
                greatest(3 * 1440, 10 * usual_longest)
            ) as most_minutes
        from long
        left join usual on usual.kind = long.kind and least_size <= size
        qualify row_number() over (partition by file_key, position order by least_size desc) = 1
    ),

    -- A wrong end makes only one outage long. In a storm or a large failure, others of the same day are long too.
    too_long as (
        select compared.file_key, compared.position
        from compared
        join years on year = year(compared.local_day) and years.kind = compared.kind
        left join
            sized as other
            on other.local_day = compared.local_day
            and other.kind = compared.kind
            and not other.is_momentary
            and (other.feeder, other.started_at) <> (compared.feeder, compared.started_at)
        where
            compared.kind <> 'planned'
            and usual_longest is not null
            and compared.duration_minutes > most_minutes
            and coalesce(compared.logged_minutes / nullif(year_minutes, 0), compared.duration_minutes / year_length)
            >= $weighty_share
        group by all
        having
            any_value(compared.duration_minutes)
            > $too_long_times * coalesce(quantile_disc(other.duration_minutes, 0.9), 0)
    ),

    lengths as (
        select
            file_key,
            position,
            if(
                (file_key, position) in (select (file_key, position) from too_long)
                or (duration_minutes > 300 * 1440 and (kind <> 'planned' or customers > 0)),
                'end',
                null
            ) as holds,
            format('It lasts {{}}.', days) || coalesce(
                format(
                    ' Except on very busy days, nearly all similar outages end within {{:,.1f}} hours.',
                    usual_longest / 60
                ),
                ''
            ) as doubt
        from compared
        where holds is not null or (kind <> 'planned' and duration_minutes > $longest_outage_days * 1440)
    ),

    future as (
        select
            file_key,
            position,
            if(started_at > least(first_seen_at + interval 1 day, $now), 'outage', 'end') as holds,
            if(holds = 'outage', 'It starts', 'It ends')
            || ' after its file arrived, on '
            || local_day(first_seen_at)
            || '.' as doubt
        from derived.outages
        join (select file_key, first_seen_at from derived.files) using (file_key)
        where
            outage_class in ('forced', 'upstream')
            and (
                started_at > least(first_seen_at + interval 1 day, $now)
                or restored_at > first_seen_at + interval 1 hour
            )
    ),

    -- Outages of a whole feeder that were logged twice. If the count is only assumed, the two rows must also end
    -- within 10 minutes of each other, and rows with the same start are restoration steps instead.
    twins as (
        select
            file_key,
            position,
            'outage' as holds,
            format(
                'It repeats an outage of the whole feeder that began {{:.0f}} minutes before.',
                epoch(started_at - earlier_start) / 60
            ) as doubt
        from
            (
                select
                    file_key,
                    position,
                    started_at,
                    restored_at,
                    is_assumed,
                    lag(started_at) over by_start as earlier_start,
                    lag(restored_at) over by_start as earlier_end
                from sized
                where is_whole_feeder and not is_momentary
                -- One number sorts faster than three texts.
                window
                    by_start as (
                        partition by hash(source, feeder, outage_class) order by started_at, load_order, position
                    )
            )
        where
            epoch(started_at) - epoch(earlier_start) <= 600
            and started_at < earlier_end
            and (not is_assumed or (started_at > earlier_start and abs(epoch(restored_at) - epoch(earlier_end)) <= 600))
    ),

    -- Finds up to three last rows after a gap of over 30 days that is over three times as long as any of the 60 gaps
    -- before it.
    silence as (
        select min(local_day) as first_stray, arg_min(gap, local_day) as gap
        from
            (
                select
                    local_day,
                    gap,
                    sum(outages) over (order by local_day desc) as from_here,
                    row_number() over (order by local_day) as busy_days,
                    max(gap) over (order by local_day rows between 60 preceding and 1 preceding) as longest_gap
                from (select *, local_day - lag(local_day) over (order by local_day) as gap from derived.days)
            )
        where from_here <= 3 and busy_days > 20 and gap > greatest(30, 3 * longest_gap)
    ),

    strays as (
        select
            file_key,
            position,
            'outage' as holds,
            format('It comes {{}} days after the rest of the log.', gap + (local_day - first_stray)) as doubt
        from sized
        join silence on local_day >= first_stray
        where local_day <= $last_day and started_at <= $now
    ),

    -- Stated durations that disagree with the times. If a file has many, its layout is probably wrong, and the warning
    -- durations_agree reports it instead.
    disagreeing as (
        select
            file_key,
            position,
            null as holds,
            format(
                'Its stated duration is {{:,.0f}} minutes, but its start and end are {{:,.0f}} minutes apart. Those times are used.',
                stated_minutes::double,
                duration_minutes
            ) as doubt
        from derived.outages
        semi join
            (from derived.files where durations_disagreeing between 1 and greatest(10, 0.05 * rows_read)) using (
                file_key
            )
        where stated_minutes is not null
    ),

    stale as (
        select
            file_key,
            position,
            null as holds,
            format(
                'It has been open for {{:.0f}} days or more. Any later time is not counted. Give its end in a correction.',
                $stale_days::double
            ) as doubt
        from derived.open_outages
        where is_stale
    ),

    doubts as (
        from counts
        union all
        from spanning
        union all
        from lengths
        union all
        from future
        union all
        from twins
        union all
        from strays
        union all
        from stale
        union all
        from disagreeing
        union all
        select file_key, position, null, doubt
        from derived.overruled
    )

-- A value that a correction gave is never held, and a confirmed outage has no doubts.
select
    file_key,
    position,
    doubt,
    if(
        coalesce(
            list_has_any(
                corrected,
                case
                    holds
                    when 'end'
                    then ['started_at', 'restored_at']
                    when 'outage'
                    then ['started_at', 'feeder']
                    else ['customers_interrupted']
                end
            ),
            false
        ),
        null,
        holds
    ) as holds,
    -- Set only for a doubt about an outage with several restoration steps.
    null::double as minutes_of_all_steps
from doubts
left join derived.corrected_outages using (file_key, position)
where not coalesce(is_confirmed, false)
