-- The parts of a feeder's page. A query's name is the part's title, and the comment below the name is shown to the
-- reader. In each query, the first column is the feeder that the row belongs to, and `place` orders the rows.
-- name: The last 12 months
-- These figures are of unplanned outages, with major event days. SAIDI is the time without supply for each customer,
-- and SAIFI is the number of interruptions for each customer.
select
    "Feeder",
    0 as place,
    "Customers",
    "SAIDI, minutes",
    "SAIFI",
    "Customer-hours lost",
    "Failures",
    "Hours failed",
    "Hours failed are based on",
    "Rank" || ' of ' || count("Rank") over () as "Rank, worst first",
    if(
        "Estimated, % of those hours" >= 0.5,
        printf(
            '%.0f%% of its lost time is estimated, because the log lacks some ends or customer counts.',
            "Estimated, % of those hours"
        ),
        null
    ) as "Estimated",
    "Note"
from (@feeders)
;

-- name: Trends
select
    subject,
    kind as place,
    if(kind = 'recent', 'Recent', 'Long run') as "When",
    coalesce(finding, 'Cannot tell: ' || reason) as "Finding",
    driving_causes as "Main causes",
    driving_components as "Components"
from trend_findings
where level = 'feeder'
;

-- name: Failures over time
select
    feeder, 0 as place, time_bucket(to_months($months_in_a_bar::integer), local_day) as "From", count(*) as "Failures"
from failures
group by all
;

-- name: Causes
select
    feeder,
    row_number() over (partition by feeder order by now desc, before desc, cause) as place,
    cause as "Cause",
    now as "Failures, last 12 months",
    if($window_start <= $as_of - interval 2 years + interval 1 week, before, null) as "The 12 months before"
from
    (
        select
            feeder,
            coalesce(cause, '(not given)') as cause,
            count_if(local_day > $as_of - interval 1 year)::bigint as now,
            count(*) - now as before
        from failures
        where local_day > $as_of - interval 2 years
        group by 1, 2
    )
qualify place <= 8
;

-- name: Components
select
    feeder,
    - now as place,
    component as "Component",
    now as "Failures, last 12 months",
    if($window_start <= $as_of - interval 2 years + interval 1 week, before, null) as "The 12 months before"
from
    (
        select
            feeder, component, count_if(local_day > $as_of - interval 1 year)::bigint as now, count(*) - now as before
        from failures
        where local_day > $as_of - interval 2 years and component is not null
        group by 1, 2
    )
;

-- name: Largest unplanned outages of the last 12 months
select
    feeder,
    row_number() over (
        partition by feeder order by sum(customer_minutes) desc, max(counted_minutes) desc, min(started_at)
    ) as place,
    min(local_day) as "Day",
    min(outage_id) as "Id",
    min(cause) as "Cause",
    max(counted_minutes) / 60 as "Hours",
    sum(customer_minutes) / 60 as "Customer-hours",
    case when bool_or(is_open) then 'still out: so far' when bool_or(is_estimated) then 'estimated' end as "Note"
from outages
where is_counted and local_day > $as_of - interval 1 year and local_day <= $as_of
group by feeder, coalesce(step_of, outage_key)
qualify place <= 5
;

-- name: Hours of supply
-- The figures are in hours a day. Outages of every class count, including those of the feeders that supply this one.
select
    feeder,
    $as_of - month as place,
    strftime(month, '%Y-%m') as "Month",
    committed_hours as "Hours promised",
    mean_hours as "Hours supplied",
    short_days as "Short days",
    replace(verdict, '_', ' ') as "Verdict",
    action_due || ', on ' || action_due_on as "Action that fell due",
    reason as "Note"
from band_compliance
where month > $as_of - interval 3 months or action_due is not null
;

-- name: Supply each day
select feeder, day as place, day as "Day", hours_supplied as "Hours supplied", committed_hours as "Hours promised"
from daily_supply
where day > $as_of - 31
qualify bool_or(is_short) over (partition by feeder)
;

-- name: Its place in the network
-- The lost hours are for the last 12 months. An outage of a parent feeder counts in the indices of every feeder that
-- it supplies.
with
    lost as (
        select
            coalesce(shares.feeder, outages.feeder) as feeder,
            sum(coalesce(shares.customer_minutes, outages.customer_minutes)) as minutes,
            coalesce(sum(shares.customer_minutes) filter (shares.feeder <> logged_feeder), 0) as from_above
        from outages
        left join outage_shares as shares using (outage_key)
        where
            is_counted
            and local_day > $as_of - interval 1 year
            and local_day <= $as_of
            and exists (from feeders where supplied_by is not null)
        group by all
    ),
    children as (select supplied_by as feeder, count(*) as supplies from feeders group by supplied_by)
select
    feeder,
    0 as place,
    supplied_by as "Supplied by",
    supplies as "Feeders that it supplies",
    own_customers as "Its own customers",
    if(supplied_by is null, null, from_above / 60) as "Customer-hours lost to outages above it",
    if(supplied_by is null, null, 100 * from_above / nullif(minutes, 0)) as "Their share of its customers' lost time, %"
from feeders
left join children using (feeder)
left join lost using (feeder)
where supplied_by is not null or supplies is not null
;

-- name: It supplies
select supplied_by, feeder as place, feeder as "Feeder", customers_supplied as "Customers"
from feeders
where supplied_by is not null
;

-- name: Forecast
select
    feeder,
    horizon_days as place,
    horizon_days as "Days ahead",
    expected_failures as "Failures expected",
    lower_90 || ' to ' || upper_90 as "Likely range (90%)"
from failure_forecasts
where status = 'ok'
;

-- name: About that forecast
select feeder, 0 as place, reason as "Note"
from failure_forecasts
where horizon_days = 365 and reason is not null
;

-- name: Assets
select
    feeder,
    rank as place,
    asset_id as "Asset",
    asset_type as "Type",
    action as "Action",
    due_on as "Due",
    remaining_life_years as "Years left"
from maintenance_worklist
where feeder is not null
;

-- name: Outages
-- The latest comes first.
select
    feeder,
    row_number() over (partition by feeder order by started_at desc, outage_key) as place,
    strftime(started_at, '%Y-%m-%d %H:%M') as "Start",
    coalesce(
        outage_id, if(is_held or outage_key in (select outage_key from outage_versions), outage_key, null)
    ) as "Id",
    replace(outage_class, '_', ' ') as "Class",
    cause as "Cause",
    counted_minutes / 60 as "Hours",
    round(counted_customers)::bigint as "Customers",
    event_id as "Event",
    concat_ws(
        ', ',
        if(is_held, 'held', null),
        if(is_open, 'still out: hours so far', null),
        if(is_estimated, 'estimated', null),
        if(is_corrected, 'corrected', null)
    ).nullif('') as "Note"
from outages
where local_day <= $as_of and local_day > $as_of - $days_listed
qualify place <= $most_listed
;

-- name: Rows in the log
select feeder, 0 as place, log_rows as "Rows"
from feeders
;
