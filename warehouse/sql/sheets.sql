-- Tables for people, with their headings and units. The report and the workbook share them.

-- name: years
select
    year(year) || if(is_partial, ' (part)', '') as "Year", failures as "Failures", saifi as "SAIFI",
    if(major_event_days is not null, saifi_ordinary, null) as "SAIFI without major events", saidi_minutes as "SAIDI, minutes",
    if(major_event_days is not null, saidi_ordinary_minutes, null) as "SAIDI without major events, minutes",
    major_event_days as "Major event days"
from bi_years
order by year desc;

-- name: feeders
with lately as (
    select feeder, count(*) as failures, sum(repair_hours) as hours
    from failures
    where local_day > $as_of - interval 1 year
    group by feeder
),
indices as (
    select subject as feeder, saifi, saidi_minutes, customer_minutes
    from reliability_indices
    where level = 'feeder' and period = 'last_12_months' and scope = 'unplanned' and major_events = 'included'
),
-- A log can count the customers of each outage, though no register gives indices.
logged as (
    select feeder, sum(customer_minutes) as minutes, max(duration_minutes) / 1440 as longest_days
    from outages
    where local_day > $as_of - interval 1 year and local_day <= $as_of and outage_class in ('forced', 'upstream') and not is_momentary
    group by feeder
)
select
    row_number() over (order by minutes desc nulls last, hours desc nulls last, failures desc nulls last, feeder) as "Rank",
    feeder as "Feeder", substation as "Substation", minutes / 60 as "Customer-hours lost",
    100 * minutes / nullif(sum(minutes) over (), 0) as "Share, %", coalesce(failures, 0) as "Failures", hours as "Hours failed",
    saifi as "SAIFI", saidi_minutes as "SAIDI, minutes", expected_failures as "Failures expected in 90 days",
    if(longest_days > 30, 'Has an outage of ' || floor(longest_days)::bigint || ' days: check its end', null) as "Note"
from feeders
left join lately using (feeder)
left join indices using (feeder)
left join logged using (feeder)
left join (from failure_forecasts where horizon_days = 90) using (feeder)
order by 1;

-- name: findings
select
    subject as "Feeder", finding as "Finding", driving_causes as "Causes that changed most", driving_components as "Components"
from trend_findings
where level = 'feeder' and verdict in ('deteriorating', 'improving')
order by verdict, q_value, subject, kind;

-- name: whole_worklist
select
    rank as "Rank", asset_id as "Asset", asset_type as "Type", feeder as "Feeder", action as "Action", due_on as "Due",
    if(consequence_unit = 'cost' and not is_placeholder, risk, null) as "Risk, cost a year",
    if(consequence_unit = 'customers' and not is_placeholder and consequence_source <> 'unknown', risk, null) as "Risk, customers a year",
    reason as "Why"
from maintenance_worklist
order by rank;

-- name: largest_outages
-- The steps of one restoration share their start.
select
    local_day as "Day", feeder as "Feeder", min(cause) as "Cause", max(duration_minutes) / 60 as "Hours",
    sum(coalesce(customers_interrupted, assumed_customers)) as "Customers", sum(customer_minutes) / 60 as "Customer-hours"
from outages
where outage_class in ('forced', 'upstream') and not is_momentary and local_day > $since and local_day <= $as_of
group by feeder, started_at, local_day
order by 6 desc nulls last, 4 desc nulls last, started_at, feeder
limit $most;

-- name: rejections
select
    source_file as "File", regexp_replace(reason, '"[^"]*"|[0-9][0-9-]*', '…', 'g') as "Reason", count(*) as "Rows",
    min(source_row) as "First row", arg_min(reason, position) as "There"
from rejected_rows
group by 1, 2
order by 3 desc, 1, 2
limit 500;

-- name: network
select
    if(level = 'system', 'Whole network', subject) as "Part", customers as "Customers", saifi as "SAIFI",
    saidi_minutes as "SAIDI, minutes", ens_kwh as "Energy not supplied, kWh a year", reason as "Note"
from network_indices
where exists (from load_point_reliability)
order by level desc, saidi_minutes desc, subject;
