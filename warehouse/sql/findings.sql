-- The queries that the report, the run's artifacts and the command line share.

-- name: run
with latest as (from pipeline_runs where status in ('published', 'partial') order by run_id desc limit 1)
select
    *,
    (select max(as_of) from result_history where as_of < latest.as_of) as previous_as_of,
    (select count(*) from feeders) as feeders,
    (select count(*) from failures) as failures,
    (select count(*) from outages) as outages,
    (select count(*) from rejected_rows) as rejected_rows
from latest;

-- name: classes
select outage_class, sum(outages) as outages, sum(hours) as hours, sum(customer_minutes) as customer_minutes,
    sum(unknown_ends) as unknown_ends
from outage_breakdown
where level = 'system'
group by all
order by outages desc, outage_class;

-- name: headline
-- The earlier figures are today's record for the 12 months to the last report's day, so that like is compared with like.
with earlier_days as (
    from daily_saidi where day > $previous_as_of::date - interval 1 year and day <= $previous_as_of::date
),
earlier as (
    select
        if(count(counted_customers) = count(*), coalesce(sum(counted_customers), 0), null) / (select avg(customers_served) from earlier_days) as previous_saifi,
        if(count(customer_minutes) = count(*), coalesce(sum(customer_minutes), 0), null) / (select avg(customers_served) from earlier_days) as previous_saidi_minutes
    from outages
    where is_unplanned and not is_momentary and local_day in (select day from earlier_days)
        and feeder in (select feeder from feeders qualify customers_served is not null or count(customers_served) over () = 0)
)
select
    saifi, saidi_minutes, caidi_minutes, asai, is_partial, status, reason, estimated_share, saifi_as_logged, saifi_lower, saifi_upper,
    saidi_minutes_as_logged, saidi_minutes_lower, saidi_minutes_upper,
    previous_saifi, previous_saidi_minutes, (select count(*) from failures where local_day > $previous_as_of::date) as new_failures,
    (select sum(saidi_minutes) from daily_saidi where day > $previous_as_of::date) as new_saidi_minutes
from reliability_indices, earlier
where level = 'system' and period = 'last_12_months' and scope = 'unplanned' and major_events = 'included';

-- name: system_trend
select kind, verdict, finding, driving_causes, driving_components, reason from trend_findings where level = 'system' order by kind;

-- name: tested
select count(distinct subject) filter (verdict is not null) as tested, mode(reason order by reason) as usual_reason
from trend_findings
where level = 'feeder';

-- name: deteriorating
select
    subject as feeder, finding, driving_causes, driving_components, q_value, expected_failures,
    subject not in (
        select subject from result_history
        where level = 'feeder' and measure = 'is_deteriorating' and as_of = $previous_as_of::date
    ) as is_new
from trend_findings
left join failure_forecasts on feeder = subject and horizon_days = 90
where level = 'feeder' and verdict = 'deteriorating'
qualify row_number() over (partition by subject order by q_value, kind) = 1
order by q_value, p_value, subject;

-- name: threshold
select reason from daily_saidi where day = $as_of and saidi_minutes is not null and threshold_minutes is null;

-- name: critical_path
select level, subject from critical_components where is_on_critical_path order by level desc;

-- name: major_event_days
select day, saidi_minutes
from daily_saidi
where is_major_event_day and day > coalesce($previous_as_of::date, $as_of - 365)
order by day;

-- name: worklist
select rank, asset_id, asset_type, feeder, action, due_on, reason, is_placeholder,
    if(is_placeholder, null, risk) as risk, consequence_unit
from maintenance_worklist
where action <> 'nothing'
qualify row_number() over (partition by asset_type order by rank) <= 10
order by rank;

-- name: actions
select action, count(*) as assets from maintenance_worklist where action <> 'nothing' group by all order by assets, action;

-- name: checks
select check_name, severity, passed, details from quality_checks where run_id = $run_id order by passed, severity, check_name;

-- name: files
select source_file, status, rows_read, rows_accepted, rows_superseded, rows_duplicate, rows_rejected,
    coalesce(reason, notes) as remarks, file_id
from source_files
order by status = 'loaded', rows_rejected = 0, source_file desc;

-- name: rejected
select source_file, source_sheet, source_row, reason, file_id
from rejected_rows
order by list_contains($file_ids::varchar[], file_id) desc, source_file desc, position
limit 50;

-- name: questions
from open_questions order by source, about;

-- name: rejected_outages
select count(*) as rejected, first(reason order by source_file, position) as first_reason
from rejected_rows
where kind = 'outages' and not starts_with(reason, 'set aside');

-- name: year_to_date
-- This year first, and then the same days of the year before if the window holds them. A few days of January say
-- nothing, so until the 28th it is the year just ended.
select
    first_day, sum(failures)::bigint as failures, sum(saidi_minutes) as saidi,
    if(count(threshold_minutes) > 0, sum(saidi_minutes) filter (not is_major_event_day), null) as ordinary
from (
    select (date_trunc('year', latest) - to_years(back))::date as first_day, (latest - to_years(back))::date as last_day
    from (values (0), (1)) as years (back), (select if(dayofyear($as_of) < 28, $as_of - dayofyear($as_of)::integer, $as_of) as latest)
)
join daily_saidi on day between first_day and last_day
left join (select local_day as day, count(*) as failures from failures group by all) using (day)
where first_day + 7 >= $window_start
group by first_day
order by first_day desc;

-- name: still_out
-- An old outage with no end is more likely unrecorded than unrestored. So is any, in a log that often lacks ends.
select feeder || ' since ' || min(local_day) as outage
from outages
where restored_at is null and is_unplanned and local_day between $as_of - 7 and $as_of
    and (select count(restored_at) >= 0.8 * count(*) from outages where local_day < $as_of - 7)
    and exists (from outages where restored_at is not null)
group by feeder
order by min(started_at), feeder;

-- name: queue
select count(distinct outage_key) as outages, count(distinct outage_key) filter (is_held) as held,
    arg_min(feeder || ' on ' || started_at::date || ': ' || doubt, rank) as first_doubt
from review_queue;

-- name: short_runs
-- Each feeder's latest run of short days, or of short weeks, that reached the last seven days.
with days as (
    from daily_supply
    select *, max(day) filter (hours_supplied is not null) over (partition by feeder) as latest_day
    where day > $as_of - 7 and feeder in (select feeder from daily_supply where day > $as_of - 7 and is_alert)
)
select
    feeder, service_band, committed_hours, day, short_days_running, is_run_lower_bound, mean_7_days, day = latest_day as is_going,
    (select arg_max(action_due, due.day) from daily_supply as due
        where due.feeder = days.feeder and due.day <= days.day and due.day > days.day - days.short_days_running::integer) as action_due,
    (select hours_needed from band_compliance where feeder = days.feeder and month = date_trunc('month', $as_of)) as hours_needed
from days
where is_alert
qualify row_number() over (partition by feeder order by day desc) = 1
order by is_going desc, short_days_running desc, committed_hours desc, feeder;

-- name: targets_at_risk
select return_name, subject, index, value, target, probability, period_end, lower, upper, as_logged
from (
    select *, 'SAIFI' as index, saifi as value, saifi_target as target, saifi_miss_probability as probability,
        saifi_lower as lower, saifi_upper as upper, saifi_as_logged as as_logged
    from regulatory_returns
    union all
    select *, 'SAIDI', saidi, saidi_target, saidi_miss_probability, saidi_lower, saidi_upper, saidi_as_logged from regulatory_returns
)
where probability >= 0.25
order by probability desc, level desc, return_name, subject, index;

-- name: chosen_projects
select project, capital_cost, is_chosen from project_options where rank is not null and is_chosen is not false order by rank;

-- name: why_changed
select split, part, first_day, last_day, saidi_minutes_before, saidi_minutes, change_minutes
from saidi_changes
where period = coalesce($period::varchar, year(if(dayofyear($as_of) < 28, $as_of - 28, $as_of))::varchar)
order by abs(change_minutes) desc, part;
