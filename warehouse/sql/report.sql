-- The named queries that the report, the run's artifacts and the command line share. Inside a query, @name in
-- parentheses stands for the query of that name.
-- name: run
with
    reports as (from pipeline_runs where status in ('published', 'partial')),
    latest as (from reports order by run_id desc limit 1),
    earlier as (from reports anti join latest using (run_id))
select
    *,
    (select max(as_of) from result_history where as_of < latest.as_of) as previous_as_of,
    (select arg_max(as_of, run_id) from earlier) as last_report_as_of,
    (select max(started_at) from earlier) as last_report_at,
    (select count(*) from feeders) as feeders,
    (select count(*) from failures) as failures,
    (select count(*) from outages) as outages,
    (select count(*) from rejected_rows) as rejected_rows
from latest
;

-- name: classes
select
    outage_class,
    sum(outages) as outages,
    sum(hours) as hours,
    sum(customer_minutes) as customer_minutes,
    sum(unknown_ends) as unknown_ends,
    sum(log_rows) as log_rows
from outage_breakdown
where level = 'system'
group by all
order by outages desc, outage_class
;

-- name: system_days
-- One row per day under one set of rules, with its failures.
select
    sums.*,
    daily_saidi.saidi_minutes,
    threshold_minutes,
    is_major_event_day,
    coalesce(failures, 0) as failures,
    hours_failed,
    coalesce(timed_failures, 0) as timed_failures,
    exists (from unobserved_periods where day between first_day and last_day) as is_missing
from daily_sums as sums
join daily_saidi using (day)
left join
    (
        select
            local_day as day,
            count(*) as failures,
            count(repair_hours) as timed_failures,
            fsum(repair_hours) as hours_failed
        from failures
        group by all
    ) using (day)
where if($return_name::varchar is null, not is_return, is_return and rules = $return_name)
order by day
;

-- name: counting_rules
from counting_rules
order by is_return, rules
;

-- name: saidi_outlook
from saidi_outlooks
join counting_rules using (is_return, rules)
where is_headline
;

-- name: year_reason
-- The published `reason` for the year that contains a given day, under a return's rules or else under IEEE 1366.
select reason
from reliability_indices
where
    $return_name::varchar is null
    and level = 'system'
    and period = year($day)::varchar
    and scope = 'unplanned'
    and major_events = 'included'
union all
select reason
from regulatory_returns
where
    return_name = $return_name
    and level = 'system'
    and period_kind = 'year'
    and $day between period_start and period_end
;

-- name: year_targets
-- A return's targets for the year that contains a given day. A past year has the last targets published in that year.
with
    year as (
        from regulatory_returns
        where
            return_name = $return_name
            and level = 'system'
            and period_kind = 'year'
            and $day between period_start and period_end
    )
select index, target, probability, period_start, period_end
from (@all_targets)
semi join year using (return_name, level, period_start)
union all
select
    upper(measure[:5]) as index,
    arg_max(value, as_of) as target,
    (any_value(if(measure = 'saidi_target', saidi, saifi)) > target)::double,
    period_start,
    period_end
from year
join result_history on result_history.subject = return_name and as_of between period_start and period_end
where measure in ('saidi_target', 'saifi_target') and period_end < $as_of
group by measure, period_start, period_end
order by index
;

-- name: supply_months
-- The months in which some day's supply is known.
with
    months as (
        select
            month,
            count(*) as feeders,
            count_if(verdict is not distinct from 'met') as met,
            count(verdict) - met as short,
            count(*) - count(verdict) as unknown,
            avg(mean_hours) as hours
        from band_compliance
        group by month
    )
select now.*, before.hours as hours_before
from months as now
left join months as before on before.month = now.month - interval 1 year
where now.hours is not null
order by now.month
;

-- name: asset_counts
select
    count(*) as assets,
    count_if(urgency in ('now', 'soon')) as due,
    (select sum(expected_failures) from fleet_failure_forecasts where years_ahead = 1) as failures,
    coalesce(bool_or(is_placeholder), false)
from maintenance_worklist
;

-- name: system_trend
select kind, verdict, finding, driving_causes, driving_components, reason
from trend_findings
where level = 'system'
order by kind
;

-- name: tested
select
    count(distinct subject) filter (verdict is not null) as tested,
    mode(reason order by reason) filter (kind = 'recent') as usual_reason
from trend_findings
where level = 'feeder'
;

-- name: deteriorating
select
    subject as feeder,
    finding,
    driving_causes,
    driving_components,
    q_value,
    expected_failures,
    subject not in (
        select subject
        from result_history
        where level = 'feeder' and measure = 'is_deteriorating' and as_of = $previous_as_of::date
    ) as is_new
from trend_findings
left join failure_forecasts on feeder = subject and horizon_days = 90
where
    level = 'feeder' and verdict = 'deteriorating' and subject not in (select feeder from feeders where is_placeholder)
qualify row_number() over (partition by subject order by q_value, kind) = 1
order by q_value, p_value, subject
;

-- name: worklist
select
    rank,
    asset_id,
    asset_type,
    feeder,
    action,
    due_on,
    reason,
    is_placeholder,
    if(is_placeholder, null, risk) as risk,
    consequence_unit
from maintenance_worklist
where action <> 'nothing' and not is_routine_sample
qualify row_number() over (partition by asset_type order by rank) <= 10
order by rank
;

-- name: checks
select check_name, severity, passed, details
from quality_checks
where run_id = $run_id
order by passed, severity, check_name
;

-- name: files
select
    source_file,
    status,
    rows_read,
    rows_accepted,
    rows_superseded,
    rows_duplicate,
    rows_rejected,
    coalesce(reason, notes) as remarks,
    file_id
from source_files
order by status = 'loaded', rows_rejected = 0, source_file desc
;

-- name: rejected
select source_file, source_sheet, source_row, reason, file_id
from rejected_rows
order by list_contains($file_ids::varchar[], file_id) desc, source_file desc, position
limit 50
;

-- name: questions
from open_questions
order by source, about
;

-- name: rejected_outages
select count(*) as rejected, first(reason order by source_file, position) as first_reason
from rejected_rows
where kind = 'outages' and not starts_with(reason, 'set aside')
;

-- name: without_end
-- The feeders with an outage that has no end, since the last report and within the last week. An older missing end was
-- probably just not recorded. There are no rows if over 20% of the older outages lack an end.
select feeder, min(local_day) as since
from outages
where
    restored_at is null
    and is_unplanned
    and not is_open
    and local_day between greatest($as_of - 7, $last_report_as_of::date + 1) and $as_of
    and (select count(restored_at) >= 0.8 * count(*) from outages where local_day < $as_of - 7)
    and exists (from outages where restored_at is not null)
group by feeder
order by min(started_at), feeder
;

-- name: open_outages
select feeder, min(local_day) as since, round(sum(counted_customers))::bigint as customers
from outages
where is_open and is_counted and local_day <= $as_of
group by feeder
order by customers desc nulls last, since, feeder
;

-- name: other_open_outages
select feeder, sum(counted_customers) as customers
from outages
where is_open and is_counted and local_day <= $as_of and event_id is distinct from $event_id
group by feeder
order by customers desc nulls last, feeder
;

-- name: recent_event
from outage_events
where is_ongoing or coalesce(restored_at, ended_at)::date > $since
order by is_ongoing desc, rank
limit 1
;

-- name: longest_waits
-- The three longest outages of an event. Outages with an estimated end are left out.
select
    feeder,
    max(least(counted_minutes / 60, (epoch($counted_to::timestamptz) - epoch(started_at)) / 3600)) as hours,
    sum(counted_customers) as customers,
    bool_or(is_open or coalesce(restored_at > $counted_to::timestamptz, false)) as is_still_out
from outages
where event_id = $event_id and not is_end_estimated and counted_minutes is not null
group by feeder, coalesce(step_of, outage_key)
order by hours desc, customers desc, feeder
limit 3
;

-- name: worst_places
-- The three places that lost the most customer-hours in an event: substations if known, else groups, else feeders.
select kind, place, count_if(step_of is null) as outages, sum(customer_minutes) / 60 as hours
from
    (
        select
            outages.*,
            unnest(['substation', 'group', 'feeder']) as kind,
            unnest([outages.substation, "group", feeder]) as place,
            unnest([1, 2, 3]) as choice
        from outages
        join feeders using (feeder)
        where event_id = $event_id and not is_placeholder
    )
where place is not null
group by choice, kind, place
qualify choice = min(choice) over ()
order by hours desc nulls last, outages desc, place
limit 3
;

-- name: breaches
-- The feeders for which a service band's action became due in the month of the as-of day.
select feeder, service_band, committed_hours, action_due, action_due_on
from band_compliance
where month = date_trunc('month', $as_of) and action_due is not null
order by action_due = 'downgrade' desc, action_due_on, feeder
;

-- name: queue
select
    count(distinct outage_key) as outages,
    count(distinct outage_key) filter (is_held) as held,
    arg_min(feeder, (not is_held, rank)) as feeder,
    arg_min(started_at, (not is_held, rank))::date as day,
    arg_min(doubt, (not is_held, rank)) as doubt
from review_queue
;

-- name: short_runs
-- Each feeder's latest run of short days, or of short weeks, that reached the last seven days.
with
    days as (
        from daily_supply
        select *, max(day) filter (hours_supplied is not null) over (partition by feeder) as latest_day
        where day > $as_of - 7 and feeder in (select feeder from daily_supply where day > $as_of - 7 and is_alert)
    )
select
    feeder,
    service_band,
    committed_hours,
    day,
    short_days_running,
    is_run_lower_bound,
    mean_7_days,
    day = latest_day as is_going,
    (
        select arg_max(action_due, due.day)
        from daily_supply as due
        where due.feeder = days.feeder and due.day <= days.day and due.day > days.day - days.short_days_running::integer
    ) as action_due,
    (
        select hours_needed from band_compliance where feeder = days.feeder and month = date_trunc('month', $as_of)
    ) as hours_needed
from days
where is_alert
qualify row_number() over (partition by feeder order by day desc) = 1
order by is_going desc, short_days_running desc, committed_hours desc, feeder
;

-- name: all_targets
select
    return_name,
    level,
    subject,
    index,
    value,
    target,
    probability,
    period_start,
    period_end,
    customers_served,
    time_unit,
    per_customers
from
    (
        select *, 'SAIFI' as index, saifi as value, saifi_target as target, saifi_miss_probability as probability
        from regulatory_returns
        union all
        select *, 'SAIDI', saidi, saidi_target, saidi_miss_probability
        from regulatory_returns
    )
where target is not null and value is not null
;

-- name: targets_at_risk
from (@all_targets)
where probability >= 0.25
order by probability desc, level desc, return_name, subject, index
;

-- name: chosen_projects
select project, capital_cost, is_chosen
from project_options
where rank is not null and is_chosen is not false
order by rank
;

-- name: why_changed
select split, part, first_day, last_day, saidi_minutes_before, saidi_minutes, change_minutes
from saidi_changes
where period = $period
order by abs(change_minutes) desc, part
;

-- name: all_corrections
-- One row per correction. It holds only the values that it changes, so the id, feeder and day come from the outage's
-- latest version that has them.
with
    outages_told as (
        select
            outage_key,
            arg_max(outage_id, version) as outage_id,
            arg_max(feeder, version) as feeder,
            arg_max(started_at, version)::date as day
        from outage_versions
        group by outage_key
    )
select told.*, coalesce(told.outage_id, outage_key) as name, action, state, who, why, received_at
from outage_versions
join outages_told as told using (outage_key)
where action <> 'export'
order by received_at desc, source_file, source_row, outage_key
;

-- name: new_corrections
from (@all_corrections)
where received_at > $last_report_at::timestamptz
;

-- name: restated_freezes
select concat_ws(' ', return_name, period) as period, frozen_value, current_value
from frozen_figures
where
    level = 'system'
    and measure = 'saidi_minutes'
    and current_value is not null
    and freeze_id in (select freeze_id from restatements)
order by freeze_id desc
;

-- name: event_feeders
-- The feeders of each event, in the order of outage_events.worst_feeders.
select
    event_id,
    feeder,
    count_if(step_of is null) as outages,
    sum(counted_customers) as customers,
    sum(customer_minutes) / 60 as hours,
    sum(customer_minutes) filter (is_estimated) / nullif(sum(customer_minutes), 0) as estimated_share,
    row_number() over (
        partition by event_id
        order by round(coalesce(fsum(customer_minutes), 0)) desc, count_if(step_of is null) desc, feeder
    ) as place
from outages
where event_id is not null and feeder not in (select feeder from feeders where is_placeholder)
group by event_id, feeder
;

-- name: told_outages
-- The outages that have a page in the report: those that were revised, corrected, doubted or restated, and the latest
-- that have an id.
with
    storied as (
        select outage_key, outage_id
        from outage_versions
        union all
        select outage_key, outage_id
        from review_queue
        union all
        select outage_key, outage_id
        from restatements
        where outage_key is not null
        union all
        (
            select outage_key, outage_id
            from outages
            where outage_id is not null
            order by started_at desc, outage_key
            limit $most
        )
    )
select distinct outage_key, coalesce(outage_id, outage_key) as name
from storied
qualify outage_id is not null or count(outage_id) over (partition by outage_key) = 0
;
