-- Prepares the versions that versions.py compares, for the outages whose identity's hash is in `shared`. Every other
-- outage is stored only once. `contested` has one row per stored row (a copy), and `versions` one per distinct
-- content.
-- A copy is identified by its ordinal: its file's load_order times 10^12, plus its position. An export is identified
-- in the same way, with its member number in the archive instead of the position.
create temporary view contested as
select
    *,
    load_order::bigint * 1000000000000 + position as ordinal,
    load_order::bigint * 1000000000000 + member as export,
    coalesce(group_hash, {identity}) as key_hash,
    hash({content}) as content
from (from derived.stored_outages where {identity} in (from shared))
left join linked on own_hash = {identity}
;

-- Overlapping exports mostly repeat the same rows, so equal rows are treated as one version.
create temporary table versions as
select
    key_hash,
    content,
    min(ordinal) as first_copy,
    min(ordinal) filter (is_used) as kept_copy,
    coalesce(max(ordinal) filter (is_used), max(ordinal)) as last_copy,
    bool_or(open_words is not null) as is_open
from contested
group by key_hash, content
;

-- One row per version that needs a decision, because its outage has other versions or because it is gone.
create temporary table rivals as
with
    removals as (
        select holder.load_order::bigint * 1000000000000 + position as first_copy, remover.load_order as removed_order
        from removed_rows
        join derived.files as holder using (file_key)
        join derived.files as remover on remover.file_key = removed_by
        where remover.is_used and not holder.is_rolling
    ),

    judged as (
        select
            versions.*,
            kept_copy is null as is_replaced,
            case
                when kept_copy is null
                then 'deleted'
                when
                    last.has_successor
                    and last.is_cut_short
                    and last_copy % 1000000000000 = rows_read + rows_skipped - 1
                then 'cut short'
                when removed_order >= last.load_order
                then 'removed earlier'
            end as gone,
            case
                when gone = 'removed earlier' then removed_order when gone is not null then next_order
            end as gone_order,
            source_number
        from versions
        join derived.files as last on last.load_order = last_copy // 1000000000000
        left join removals using (first_copy)
        where gone is not null or key_hash in (select key_hash from versions group by all having count(*) > 1)
    )

select
    judged.*,
    {columns},
    {reference} as reference,
    keeps_last,
    epoch_us(started_at) // 60000000 as minute,
    local_day(started_at) as day,
    derived.outage_key(
        source_number,
        outage_id,
        logged_feeder,
        started_at,
        row_number() over (partition by judged.key_hash, outage_id, logged_feeder, minute order by first_copy)
    ) as own_key
from judged
join contested on ordinal = first_copy
;

-- One row per group of versions and export, unless the export before it sent the same versions. A group that was
-- always sent in the same way, such as unchanged restoration steps, needs no decision and is left out.
create temporary table sendings as
with
    sent as (
        select
            key_hash,
            export,
            list(first_copy order by position) as first_copies,
            bool_or(contested.keeps_last or gone is not null) as can_end
        from contested
        join rivals using (key_hash, content)
        group by key_hash, export
    ),

    changed as (
        select *, bool_or(can_end) over (partition by key_hash) as group_can_end
        from sent
        qualify first_copies is distinct from lag(first_copies) over (partition by key_hash order by export)
    )

select key_hash, export, first_copies
from changed
qualify group_can_end or count(*) over (partition by key_hash) > 1
;
