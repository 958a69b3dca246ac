-- One row per outage whose end says "still out" or similar.
-- `open_minutes` is the time for which it is known to have been out. `most_minutes` is the time until a later forced
-- outage of the whole feeder, which shows that supply had returned.
create or replace table derived.open_outages as
with
    said as materialized(
        select file_key, position, source, feeder, started_at, is_unplanned, is_confirmed, load_order
        from derived.sized
        where open_words is not null and restored_at is null
    ),

    -- An export's data end with the day of its last outage, or when it was saved if that was on the same day.
    exports as (
        select
            source,
            load_order,
            local_day(max(started_at)) as last_day,
            least(
                (last_day + 1)::timestamptz, if(any_value(saved_at) > max(started_at), any_value(saved_at), null)
            ) as data_end
        from outages_rows
        join derived.files using (file_key)
        where status = 'loaded' and source in (select source from said) and started_at <= first_seen_at + interval 1 day
        group by source, load_order
    ),

    last_shown as (
        select current_copy, max(last_copy) // 1000000000000 as shown_order
        from derived.versions
        where is_open
        group by all
    ),

    returns as (
        select said.file_key, said.position, min(later.started_at) as back_by
        from said
        join derived.sized as later on later.feeder = said.feeder and later.started_at > said.started_at
        where
            outage_class = 'forced'
            and later.local_day <= $last_day
            and load_point is null
            and coalesce(customers >= 0.8 * nullif(customers_served, 0), customers is null and not has_customer_column)
        group by all
    ),

    judged as (
        select
            file_key,
            position,
            started_at,
            is_unplanned and not is_confirmed as can_go_stale,
            epoch(back_by - started_at) / 60 as most_minutes,
            ($last_day + 1)::timestamptz as window_end,
            greatest(epoch(least(shown.data_end, window_end, $now)) - epoch(started_at), 0) / 60 as minutes_so_far,
            exists (
                from exports as later
                where
                    later.source = said.source
                    and later.load_order > shown.load_order
                    and later.last_day > shown.last_day
                    and shown.data_end < window_end
            ) as has_dropped_out
        from said
        left join last_shown on current_copy = load_order::bigint * 1000000000000 + position
        left join exports as shown on shown.load_order = coalesce(shown_order, said.load_order)
        left join returns using (file_key, position)
    )

select
    file_key,
    position,
    most_minutes,
    can_go_stale
    and most_minutes is null
    and greatest(
        minutes_so_far, if($has_as_of and not has_dropped_out, (epoch(window_end) - epoch(started_at)) / 60, 0)
    )
    >= $stale_days * 1440 as is_stale,
    is_stale or (most_minutes is null and not has_dropped_out) as is_open,
    case
        when most_minutes <= minutes_so_far
        then null
        when is_stale
        then least(minutes_so_far, $stale_days * 1440)
        else minutes_so_far
    end as open_minutes
from judged
