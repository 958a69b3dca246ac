-- The named queries for the tables that the report and the workbook share. Their column names are the headings shown.
-- name: years
select
    year(year) || if(is_partial, ' (part)', '') as "Year",
    failures as "Failures",
    saifi as "SAIFI",
    if(major_event_days is not null, saifi_ordinary, null) as "SAIFI on ordinary days",
    saidi_minutes as "SAIDI, minutes",
    if(major_event_days is not null, saidi_ordinary_minutes, null) as "SAIDI on ordinary days, minutes",
    major_event_days as "Major event days",
    100 * nullif(estimated_share, 0) as "Estimated, % of SAIDI",
    if(
        round(saidi_minutes_lower, 1) < round(saidi_minutes_upper, 1),
        printf('%,.1f to %,.1f', saidi_minutes_lower, saidi_minutes_upper),
        null
    ) as "Range of SAIDI, minutes",
    nullif(saidi_minutes_as_logged, saidi_minutes) as "SAIDI as logged",
    nullif(saifi_as_logged, saifi) as "SAIFI as logged"
from bi_years
order by year desc
;

-- name: feeders
with
    lately as (
        select feeder, count(*) as failures, count(repair_hours) as timed, sum(repair_hours) as hours
        from failures
        where local_day > $as_of - interval 1 year
        group by feeder
    ),
    indices as (
        select
            subject as feeder,
            saifi,
            saidi_minutes,
            estimated_share,
            saidi_minutes_as_logged,
            saidi_minutes_lower,
            saidi_minutes_upper
        from reliability_indices
        where level = 'feeder' and period = 'last_12_months' and scope = 'unplanned' and major_events = 'included'
    ),
    -- Customer-minutes come from the outages, because a log can have them even if there is no register for indices.
    by_cause as (
        select
            feeder,
            cause,
            count(*) as log_rows,
            sum(customer_minutes) as minutes,
            sum(customer_minutes) filter (is_estimated) as estimated,
            sum(customer_minutes) filter (event_id is not null) as in_events
        from outages
        where local_day > $as_of - interval 1 year and local_day <= $as_of and is_counted
        group by feeder, cause
    ),
    logged as (
        select
            feeder,
            sum(minutes) as minutes,
            sum(estimated) as estimated,
            sum(in_events) as in_events,
            first(cause order by by_cause.minutes desc nulls last, log_rows desc, cause) as main_cause
        from by_cause
        group by feeder
    ),
    trends as (
        select subject as feeder, if(bool_or(verdict = 'deteriorating'), 'getting worse', 'getting better') as trend
        from trend_findings
        where level = 'feeder' and verdict in ('deteriorating', 'improving')
        group by subject
    )
select
    if(
        is_placeholder,
        null,
        row_number() over (
            order by is_placeholder, minutes desc nulls last, hours desc nulls last, failures desc nulls last, feeder
        )
    ) as "Rank",
    feeder as "Feeder",
    substation as "Substation",
    customers_supplied as "Customers",
    minutes / 60 as "Customer-hours lost",
    100 * estimated / nullif(minutes, 0) as "Estimated, % of those hours",
    100 * in_events / nullif(minutes, 0) as "Share in storms, %",
    100 * minutes / nullif(sum(minutes) over (), 0) as "Share of lost time, %",
    coalesce(failures, 0) as "Failures",
    hours as "Hours failed",
    if(2 * timed < failures, printf('%,d of %,d failures', timed, failures), null) as "Hours failed are based on",
    saifi as "SAIFI",
    saidi_minutes as "SAIDI, minutes",
    main_cause as "Main cause",
    trend as "Trend",
    expected_failures as "Failures expected in 90 days",
    if(
        estimated_share > 0,
        printf(
            'Its SAIDI is partly estimated, with a range of %,.0f to %,.0f minutes. The logged values alone give %,.0f.',
            saidi_minutes_lower,
            saidi_minutes_upper,
            coalesce(saidi_minutes_as_logged, 0)
        ),
        null
    ) as "Note"
from feeders
left join lately using (feeder)
left join indices using (feeder)
left join logged using (feeder)
left join trends using (feeder)
left join (from failure_forecasts where horizon_days = 90) using (feeder)
order by 1, 2
;

-- name: findings
select subject as "Feeder", finding as "Finding", driving_causes as "Main causes", driving_components as "Components"
from trend_findings
where level = 'feeder' and verdict <> 'no_trend'
order by verdict, q_value, subject, kind
;

-- name: whole_worklist
select
    rank as "Rank",
    asset_id as "Asset",
    asset_type as "Type",
    feeder as "Feeder",
    action as "Action",
    due_on as "Due",
    if(consequence_unit = 'cost' and not is_placeholder, risk, null) as "Risk, cost a year",
    if(
        consequence_unit = 'customers' and not is_placeholder and consequence_source <> 'unknown', risk, null
    ) as "Risk, customers a year",
    reason as "Why"
from maintenance_worklist
where action <> 'nothing' and not is_routine_sample
order by rank
;

-- name: sampling_schedule
select asset_id as "Asset", feeder as "Feeder", due_on as "Sample by", reason as "Why"
from maintenance_worklist
where is_routine_sample
order by rank
;

-- name: largest_outages
select
    min(local_day) as "Day",
    min(outage_id) as "Id",
    feeder as "Feeder",
    min(cause) as "Cause",
    max(counted_minutes) / 60 as "Hours",
    round(sum(counted_customers))::bigint as "Customers",
    sum(customer_minutes) / 60 as "Customer-hours",
    case when bool_or(is_open) then 'still out: so far' when bool_or(is_estimated) then 'estimated' end as "Note"
from outages
where is_counted and local_day > $since and local_day <= $as_of
group by feeder, coalesce(step_of, outage_key)
order by "Customer-hours" desc nulls last, "Hours" desc nulls last, min(started_at), feeder
limit $most
;

-- name: rejections
select
    source_file as "File",
    regexp_replace(reason, '"[^"]*"|[0-9][0-9-]*', '…', 'g') as "Reason",
    count(*) as "Rows",
    min(source_row) as "First row",
    arg_min(reason, position) as "Its reason"
from rejected_rows
group by 1, 2
order by 3 desc, 1, 2
;

-- name: network
select
    if(
        level = 'system', 'All ' || count(*) filter (level <> 'system') over () || ' feeders in the model', subject
    ) as "Feeder",
    customers as "Customers",
    saifi as "SAIFI",
    saidi_minutes as "SAIDI, minutes",
    ens_kwh as "Energy not supplied, kWh a year",
    customer_losses as "Customers' losses a year",
    reason as "Note"
from network_indices
where exists (from load_point_reliability)
order by level desc, saidi_minutes desc, subject
;

-- name: supply
-- The month of the latest day whose supply is known.
with
    latest as (
        select date_trunc('month', coalesce(max(day), $as_of)) as month
        from daily_supply
        where hours_supplied is not null
    )
select
    feeder as "Feeder",
    strftime(month, '%Y-%m') as "Month",
    service_band as "Band",
    committed_hours as "Hours promised",
    mean_hours as "Hours supplied",
    customer_weighted_hours as "Hours for the average customer",
    band_delivered as "Band delivered",
    replace(verdict, '_', ' ') as "Verdict",
    short_days as "Short days",
    longest_short_run as "Most short days in a row",
    action_due || ', on ' || action_due_on as "Action that fell due",
    hours_needed as "Hours needed on each day left",
    100 * load_shedding_share as "Load shedding, % of the hours lost on short days",
    reason as "Note"
from band_compliance
join latest using (month)
order by mean_hours - committed_hours nulls first, feeder
;

-- name: returns
select
    return_name as "Return",
    if(level = 'system', 'Whole system', subject) as "Group",
    case
        period_kind
        when 'month'
        then strftime(period_start, '%Y-%m')
        else strftime(period_start, '%Y-%m') || ' to ' || strftime(period_end, '%Y-%m')
    end
    || if(is_partial, ' (part)', '') as "Period",
    period_kind as "Length",
    saifi as "SAIFI",
    saidi as "SAIDI",
    caidi as "CAIDI",
    time_unit || if(per_customers > 1, '; SAIFI per ' || per_customers, '') as "Units",
    100 * nullif(estimated_share, 0) as "Estimated, % of SAIDI",
    if(
        round(saidi_lower, 1) < round(saidi_upper, 1), printf('%,.1f to %,.1f', saidi_lower, saidi_upper), null
    ) as "Range of SAIDI",
    nullif(saidi_as_logged, saidi) as "SAIDI as logged",
    nullif(saifi_as_logged, saifi) as "SAIFI as logged",
    reason as "Note"
from regulatory_returns
where period_kind = 'year' or period_end > $as_of - interval 1 year
order by return_name, level desc, period_kind desc, period_start desc, subject
;

-- name: targets
select
    return_name as "Return",
    if(level = 'system', 'Whole system', subject) as "Group",
    index as "Index",
    period_end as "Year ends",
    value as "So far",
    target as "Target",
    target - value as "Margin left",
    100 * probability as "Chance of missing it at the year's end, %",
    if(lower < upper, printf('%,.2f to %,.2f', lower, upper), null) as "So far, as a range",
    nullif(as_logged, value) as "As logged"
from
    (
        select
            *,
            'SAIFI' || if(per_customers > 1, ' per ' || per_customers, '') as index,
            saifi as value,
            saifi_target as target,
            saifi_miss_probability as probability,
            saifi_lower as lower,
            saifi_upper as upper,
            saifi_as_logged as as_logged
        from regulatory_returns
        union all
        select
            *,
            'SAIDI, ' || time_unit,
            saidi,
            saidi_target,
            saidi_miss_probability,
            saidi_lower,
            saidi_upper,
            saidi_as_logged
        from regulatory_returns
    )
where target is not null
order by probability desc nulls last, return_name, level desc, subject, index
;

-- name: worst_feeders
select
    return_name as "Return",
    period_start || if(is_partial, ' (part)', '') as "Year from",
    rank as "Rank",
    previous_rank as "Rank last year",
    feeder as "Feeder",
    outages as "Outages",
    saifi as "SAIFI",
    system_saifi as "System's SAIFI",
    saidi as "SAIDI",
    system_saidi as "System's SAIDI",
    years_running as "Years in a row",
    leading_causes as "Leading causes",
    work_done as "Work done",
    if(is_doubtful, 'One doubtful outage decides its place', null) as "Note"
from worst_feeders
where period_start > $as_of - interval 2 year
order by return_name, period_start desc, rank, feeder
;

-- name: costs
-- The latest year that has at least four weeks.
select
    feeder as "Feeder",
    year::varchar as "Year",
    sum(energy_kwh) as "Energy not supplied, kWh",
    sum(lost_sales) as "Lost sales",
    sum(customer_losses) as "Customers' losses",
    sum(lost_sales) filter (outage_class = 'forced') as "Lost sales from faults",
    sum(customer_losses) filter (outage_class = 'forced') as "Customers' losses from faults",
    nullif(sum(unpriced_outages), 0) as "Outages not priced"
from interruption_costs
where year = year(greatest($as_of - 28, $window_start))
group by all
order by 7 desc nulls last, 6 desc nulls last, feeder
;

-- name: projects
select
    rank as "Rank",
    project as "Project",
    case is_chosen when true then 'yes' when false then 'no' end as "Fund",
    capital_cost as "Capital",
    saifi_change as "SAIFI change",
    saidi_minutes_change as "SAIDI change, minutes",
    100 * cost_per_customer_minute as "Cost per 100 customer-minutes",
    net_present_value as "NPV alone",
    added_net_present_value as "NPV after those chosen",
    utility_net_present_value as "NPV from sales only",
    reason as "Note"
from project_options
order by rank nulls last, project
;

-- name: recloser_sites
select
    feeder as "Feeder",
    section as "Section",
    node as "At",
    saifi as "SAIFI",
    saifi_after as "SAIFI with it",
    saidi_minutes as "SAIDI, minutes",
    saidi_minutes_after as "SAIDI with it"
from recloser_sites
order by saifi - saifi_after desc, feeder
;

-- name: works
select
    if(level = 'all', 'All work', work) as "Work",
    if(level = 'work', feeder, 'all ' || works) as "Feeder",
    completed_on as "Completed",
    failures_after as "Failures after",
    expected_failures as "Expected without it",
    100 * (rate_ratio - 1) as "Change, %",
    printf('%+.0f to %+.0f', 100 * (rate_ratio_lower - 1), 100 * (rate_ratio_upper - 1)) as "Likely change, %",
    100 * (plain_ratio - 1) as "Change from before the work, %",
    coalesce(replace(verdict, '_', ' '), reason) as "Verdict"
from work_effects
order by level, work, completed_on desc, feeder
;

-- name: review
select
    arg_min(feeder, rank) as "Feeder",
    strftime(arg_min(started_at, rank), '%Y-%m-%d %H:%M') as "Start",
    strftime(arg_min(restored_at, rank), '%Y-%m-%d %H:%M') as "End",
    arg_min(customers_interrupted, rank) as "Customers",
    coalesce(arg_min(outage_id, rank), outage_key) as "Id",
    string_agg(doubt, ' ' order by rank) as "Doubt",
    if(bool_or(is_held), 'held', 'counted') as "Until it is reviewed",
    max(customer_minutes) / 60 as "Customer-hours at stake",
    arg_min(source_file || ' row ' || source_row, rank) as "Where"
from review_queue
group by outage_key
order by min(rank)
;

-- name: corrections
select
    received_at::date as "Received",
    name as "Id",
    feeder as "Feeder",
    day as "Day",
    action as "Action",
    if(state = 'current', 'in force', state) as "State",
    who as "Who",
    why as "Reason given"
from (@all_corrections)
;

-- name: review_to_fill_in
-- One row for each outage, in the shape of the corrections file. The other headings help a person to judge it.
select
    string_agg(doubt, ' ' order by rank) as doubt,
    if(bool_or(is_held), 'yes', 'no') as is_held,
    arg_min(outage_id, rank) as outage_id,
    arg_min(feeder, rank) as feeder,
    strftime(arg_min(started_at, rank), '%Y-%m-%d %H:%M') as started_at,
    strftime(arg_min(restored_at, rank), '%Y-%m-%d %H:%M') as logged_end,
    arg_min(customers_interrupted, rank) as logged_count,
    null::varchar as action,
    null::varchar as new_restored_at,
    null::varchar as new_customers_interrupted,
    null::varchar as why,
    null::varchar as who,
    null::varchar as new_feeder,
    null::varchar as new_started_at,
    null::varchar as new_customer_minutes,
    null::varchar as new_cause,
    null::varchar as new_outage_class,
    outage_key,
    max(customer_minutes) as customer_minutes_at_stake,
    arg_min(source_file || ' row ' || source_row, rank) as logged_in,
    $run_id::varchar as review_run
from review_queue
group by outage_key
order by min(rank)
;

-- name: frozen
select
    concat_ws(' ', return_name, period) as "Period",
    revision as "Revision",
    frozen_on as "Frozen on",
    max(frozen_value) filter (measure = 'saidi_minutes') as "SAIDI as frozen",
    max(current_value) filter (measure = 'saidi_minutes') as "SAIDI now",
    max(frozen_value) filter (measure = 'saifi') as "SAIFI as frozen",
    max(current_value) filter (measure = 'saifi') as "SAIFI now",
    any_value(changes) as "Restatements"
from frozen_figures
left join (select freeze_id, count(*) as changes from restatements group by all) using (freeze_id)
where level = 'system'
group by freeze_id, return_name, period, revision, frozen_on
order by freeze_id desc
;

-- name: restatements
select
    concat_ws(' ', return_name, period) as "Period",
    reason as "Reason",
    coalesce(outage_id, outage_key) as "Id",
    feeder as "Feeder",
    local_day as "Day",
    saidi_change_minutes as "Change in SAIDI, minutes",
    saifi_change as "Change in SAIFI",
    detail as "Detail"
from restatements
order by freeze_id desc, rank
;

-- name: replacement_programme
select
    year::varchar as "Year",
    asset_id as "Asset",
    asset_type as "Type",
    asset_class as "Class",
    round(cost)::bigint as "Cost",
    round(risk_before)::bigint as "Risk if kept, cost a year",
    round(risk_after)::bigint as "Risk if replaced",
    reason as "Why"
from replacement_programme
order by rank
;

-- name: replacement_budgets
select
    asset_type as "Type",
    year::varchar as "Year",
    replacements as "Planned replacements",
    round(programme_cost)::bigint as "Their cost",
    expected_failures as "Expected failures",
    round(risk_with_programme)::bigint as "Risk with the programme",
    round(risk_without_programme)::bigint as "Risk with no programme",
    round(expected_cost)::bigint as "Spend",
    printf('%,.0f to %,.0f', expected_cost_lower, expected_cost_upper) as "Likely range of spend",
    unfunded_replacements as "Unfunded units",
    round(unfunded_cost)::bigint as "Unfunded cost"
from replacement_budgets
where replacements > 0 or expected_failures is not null
order by asset_type desc, years_ahead
;

-- name: replacement_plan
-- A class is left out of a year if it has no replacement and its expected failures would be shown as 0.00.
select
    asset_type as "Type",
    asset_class as "Class",
    year::varchar as "Year",
    assets as "In service",
    expected_failures as "Expected failures",
    advised_replacements as "Advised replacements",
    expected_replacements as "In all",
    printf('%,.0f to %,.0f', expected_replacements_lower, expected_replacements_upper) as "Likely range",
    round(expected_cost)::bigint as "Spend",
    printf('%,.0f to %,.0f', expected_cost_lower, expected_cost_upper) as "Likely range of spend",
    reason as "Note"
from replacement_plan
where advised_replacements > 0 or expected_failures >= 0.005
order by year, asset_type desc, voltage_kv desc nulls last, rated_kva desc nulls last, asset_class
;

-- name: spares
select
    asset_type as "Type",
    asset_class as "Class",
    assets as "In service",
    expected_failures as "Failures expected in the lead time",
    spares_needed as "Spares to hold",
    100 * chance_of_enough as "Chance that they suffice, %",
    round(cost)::bigint as "Cost",
    reason as "Note"
from spares
where spares_needed > 0
order by asset_type desc, voltage_kv desc nulls last, rated_kva desc nulls last, asset_class
;

-- name: events
select
    event_id as "Event",
    if(is_ongoing, 'Still going on: figures so far', null) as "State",
    rank as "Rank by size",
    outages as "Outages",
    round(customers_interrupted)::bigint as "Customers interrupted",
    round(peak_customers_out)::bigint as "Most out at once",
    if(
        estimated_share > 0, printf('%,.0f to %,.0f', peak_customers_out_lower, peak_customers_out_upper), null
    ) as "Range of that peak",
    round(customer_hours)::bigint as "Customer-hours",
    100 * nullif(estimated_share, 0) as "Estimated, % of those hours",
    hours_to_restore_90 as "Hours to restore 90%",
    if(
        estimated_end_share > 0, printf('%,.0f to %,.0f', hours_to_restore_90_lower, hours_to_restore_90_upper), null
    ) as "Range of those hours",
    100 * nullif(estimated_end_share, 0) as "Customers with no logged end, %",
    leading_causes as "Leading causes",
    feeder as "Worst feeder"
from outage_events
left join (select event_id, feeder from (@event_feeders) where place = 1) using (event_id)
order by started_at desc
;

-- name: restoration
select
    case
        level when 'system' then if(period = 'all', 'whole log', if(len(period) = 4, 'year', 'month')) else level
    end as "By",
    if(level = 'system', period, subject) as "Which",
    if(conditions = 'event', 'in events', 'outside events') as "Conditions",
    outages as "Outages",
    nullif(unknown_ends, 0) as "No end logged",
    if(
        2 * unknown_ends > outages, printf('only %,d of %,d outages', outages - unknown_ends, outages), null
    ) as "Times are based on",
    minutes_p50 / 60 as "Hours to restore half",
    minutes_p90 / 60 as "Hours to restore 90%",
    100 * share_within_3h as "Within 3 hours, %",
    100 * share_within_12h as "Within 12 hours, %",
    100 * share_within_24h as "Within 24 hours, %",
    waiting_minutes as "Waiting, minutes",
    travel_minutes as "Travel, minutes",
    repair_minutes as "Repair, minutes"
from restoration_times
order by
    list_position(['whole log', 'year', 'cause', 'group', 'substation', 'month'], "By"),
    period desc,
    subject,
    conditions desc
;

-- name: causes
with
    unplanned as (
        select
            local_day,
            coalesce(cause, '(not given)') as cause,
            count_if(step_of is null) as outages,
            sum(customer_minutes) as minutes,
            sum(customer_minutes) filter (is_estimated) as estimated
        from outages
        where is_counted and local_day between $window_start and $as_of
        group by all
    )
select
    period as "Period",
    cause as "Cause",
    sum(outages)::bigint as "Outages",
    sum(minutes) / 60 as "Customer-hours",
    100 * sum(estimated) / nullif(sum(minutes), 0) as "Estimated, % of those hours"
from
    (
        select
            *,
            unnest(
                [year(local_day)::varchar, if(local_day > $as_of - interval 1 year, 'Last 12 months', null)]
            ) as period
        from unplanned
    )
where period is not null
group by all
order by 1 desc, 4 desc nulls last, 3 desc, 2
;
