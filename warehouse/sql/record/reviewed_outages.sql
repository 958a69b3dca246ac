-- Creates the views that lead from the doubts to the record, and the empty tables that later steps fill.
-- `exceptions` has one row per stored row that is held or is a shorter step. If several steps are each assumed to cut
-- off the whole feeder, only the longest counts. Few outages have several steps, so a hash finds them before the sort.
create or replace table derived.exceptions as
with
    shorter_steps as (
        select file_key, position, 'step' as holds
        from derived.sized
        where
            is_assumed
            and hash(feeder, started_at)
            in (select hash(feeder, started_at) from derived.sized where is_assumed group by all having count(*) > 1)
        qualify
            row_number() over (
                partition by feeder, started_at, outage_class
                order by duration_minutes desc nulls last, file_id, position
            )
            > 1
    )

select
    file_key,
    position,
    bool_or(holds = 'step') as is_shorter_step,
    bool_or(holds = 'end') as is_end_held,
    bool_or(holds = 'customers') as is_count_held,
    bool_or(holds = 'outage') as is_held_out,
    bool_or(holds <> 'step') as is_held
from
    (
        from shorter_steps
        union all
        select file_key, position, holds
        from derived.doubts
        where holds is not null
    )
group by all
;

-- Each outage with its known duration, customers and customer-minutes. A held value is not known.
create or replace view derived.reviewed as
select *, {why_not_counted} is null as is_counted
from
    (
        select
            sized.* replace (
                if(is_shorter_step, 0, customers) as customers, if(is_shorter_step, 0, logged_minutes) as logged_minutes
            ),
            coalesce(is_held, false) as is_held,
            coalesce(is_held_out, false) as is_held_out,
            coalesce(is_end_held, false) as is_end_held,
            coalesce(is_count_held, false) as is_count_held,
            coalesce(is_open, false) as is_open,
            open_minutes,
            most_minutes,
            case when is_end_held then null when is_open then open_minutes else duration_minutes end as known_minutes,
            case when is_shorter_step then 0 when is_count_held then null else customers end as known_customers,
            coalesce(
                if(is_held or (open_minutes is not null and known_customers is not null), null, customer_minutes),
                if(known_customers = 0, 0, known_customers * known_minutes)
            ) as known_customer_minutes
        from derived.sized
        left join derived.exceptions using (file_key, position)
        left join derived.open_outages using (file_key, position)
    )
;

create or replace table derived.later_steps (file_key integer, position bigint, step_of varchar, first_file_key integer, first_position bigint);

create or replace table derived.estimates (
    file_key integer, position bigint, minutes double, minutes_lower double, minutes_upper double,
    count double, count_lower double, count_upper double
);

-- Each outage with its estimates. An outage that is held as a whole has zero customers and customer-minutes.
create or replace view derived.estimated as
select
    reviewed.* replace (
        if(
            is_held_out,
            0,
            coalesce(known_customer_minutes, coalesce(known_customers, count) * coalesce(known_minutes, minutes))
        ) as customer_minutes
    ),
    if(is_held_out, 0, coalesce(known_customers, count)) as counted_customers,
    coalesce(known_minutes, minutes) as counted_minutes,
    known_customers is null and count is not null as is_count_estimated,
    known_minutes is null and minutes is not null as is_end_estimated,
    is_count_estimated or is_end_estimated as is_estimated,
    if(is_count_estimated, count_lower, null) as customers_lower,
    if(is_count_estimated, count_upper, null) as customers_upper,
    if(
        known_customer_minutes is null,
        coalesce(known_customers, count_lower) * coalesce(known_minutes, minutes_lower),
        null
    ) as customer_minutes_lower,
    if(
        known_customer_minutes is null,
        coalesce(known_customers, count_upper) * coalesce(known_minutes, minutes_upper),
        null
    ) as customer_minutes_upper,
    if(is_assumed, customers::bigint, null) as assumed_customers,
    coalesce(len(corrected) > 0, false) as is_corrected,
    -- These are NULL where they are the same as what is counted.
    if(is_count_held or is_count_estimated, coalesce(customers, 0), null) as customers_as_logged,
    if(is_held or is_estimated, coalesce(logged_minutes, 0), null) as customer_minutes_as_logged,
    if(is_end_estimated, minutes_lower, null) as minutes_lower,
    if(is_end_estimated, minutes_upper, null) as minutes_upper,
    step_of
from derived.reviewed
left join derived.later_steps using (file_key, position)
left join derived.estimates using (file_key, position)
;

-- One row per shared outage and feeder that it cuts off, with that feeder's part of the customers, customer-minutes
-- and load.
create or replace table derived.shares (
    file_key integer, position bigint, feeder varchar, share_of_feeder double, owned_share double,
    customer_part double, minute_part double, share_of_load double
);

-- The record, which every figure is summed from. Customers and minutes that an earlier, overlapping outage already
-- counts are taken out.
create or replace view derived.record as
select
    estimated.* replace (
        counted_customers * coalesce(customer_part, 1) as counted_customers,
        customers_lower * coalesce(customer_part, 1) as customers_lower,
        customers_upper * coalesce(customer_part, 1) as customers_upper,
        customers_as_logged * coalesce(customer_part, 1) as customers_as_logged,
        customer_minutes * coalesce(minute_part, 1) as customer_minutes,
        customer_minutes_lower * coalesce(minute_part, 1) as customer_minutes_lower,
        customer_minutes_upper * coalesce(minute_part, 1) as customer_minutes_upper,
        customer_minutes_as_logged * coalesce(minute_part, 1) as customer_minutes_as_logged
    )
from derived.estimated
left join
    (
        select
            file_key,
            position,
            round(fsum(customer_part), 14) as customer_part,
            round(fsum(minute_part), 14) as minute_part
        from derived.shares
        group by all
    ) using (file_key, position)
;
