-- Builds the feeder register with its history, with one row per feeder and date from which its figures apply.
-- First, the old names of renamed feeders are dropped. A name is old if a later version of its file lacks it and has
-- new names, and the log never uses it.
insert into derived.displaced (file_key, position, fate)
with left_out as (
    select feeder, max(stored.load_order) as last_order
    from derived.stored_feeders as stored
    join derived.files using (file_key)
    group by feeder
    having bool_and(has_successor)
),

newest_names as (
    select source, source_file, max(first_order) as newest_order
    from (select source, source_file, min(load_order) as first_order from derived.stored_feeders group by source, source_file, feeder)
    group by all
)

select file_key, position, 'superseded'
from derived.feeders
join left_out using (feeder)
join newest_names using (source, source_file)
anti join derived.outages using (feeder)
where newest_order > last_order;

-- A register that is sent again with other counts and no dates does not restate the days already published.
create table derived.register as
with
    undated as (
        select stored.*, holds_from
        from derived.stored_feeders as stored
        join (select file_key, holds_from from derived.files) using (file_key)
        where valid_from is null and set_aside is null
    ),

    -- The last figures loaded for each feeder between two publications. A row with its own valid_from that was loaded
    -- later has priority.
    counts as (
        select source, feeder, holds_from, customers_served, connected_kva, average_load_kw, load_order
        from undated
        qualify row_number() over (partition by source, feeder, holds_from order by load_order desc, position desc) = 1
    ),

    history as (
        select
            *,
            row_number() over by_date = 1 as is_first,
            (customers_served, connected_kva, average_load_kw)
            is distinct from lag((customers_served, connected_kva, average_load_kw)) over by_date
            and load_order > coalesce(
                (
                    select max(load_order)
                    from derived.feeders as dated
                    where dated.feeder = counts.feeder and valid_from is not null
                ),
                0
            ) as is_change
        from counts
        window by_date as (partition by source, feeder order by holds_from nulls first)
    ),

    first_outages as (select feeder, local_day(min(started_at)) as first_outage from derived.outages group by feeder),

    first_counts as (
        select *, holds_from > min(coalesce(holds_from, '-infinity')) over (partition by source) as is_newcomer
        from history
        where is_first
    )

select
    listed.* replace (
        if(is_first, first.customers_served, listed.customers_served) as customers_served,
        if(is_first, first.connected_kva, listed.connected_kva) as connected_kva,
        if(is_first, first.average_load_kw, listed.average_load_kw) as average_load_kw,
        -- A feeder that joins the register, and was never in the log before, is new.
        coalesce(
            in_service_from, if(is_newcomer and coalesce(first_outage >= holds_from, true), holds_from, null)
        ) as in_service_from
    )
from derived.feeders as listed
left join first_outages using (feeder)
left join first_counts as first on (first.source, first.feeder) = (listed.source, listed.feeder) and valid_from is null
union all by name
select
    source,
    feeder,
    holds_from as valid_from,
    history.customers_served,
    history.connected_kva,
    history.average_load_kw,
    history.load_order,
    position,
    file_key,
    source_file,
    source_sheet,
    source_row
from history
join derived.feeders using (source, feeder)
where is_change and not is_first and feeders.valid_from is null
;

create or replace view derived.feeders as from derived.register;
