-- Judges the outages whose identity's hash is in `shared`. Any other has one version, and one copy of it.
-- An ordinal is a row's place in the order of loading. Rows with the same turn are steps of one restoration.
create temporary view contested as
select
    *,
    load_order::bigint * 1000000000000 + position as ordinal,
    load_order::bigint * 1000000000000 + if(keeps_last, position, member) as turn,
    hash({identity}) as key_hash,
    hash({content}) as content,
    epoch_us(started_at) // 60000000 as minute
from derived.stored_outages
where hash({identity}) in (from shared);

-- Exports that overlap are mostly copies of each other. So equal rows are judged once, as one version.
insert into derived.versions
select
    key_hash, content, min(ordinal), min(ordinal) filter (is_used), coalesce(max(ordinal) filter (is_used), max(ordinal)),
    min(turn), coalesce(max(turn) filter (is_used), max(turn))
from contested
group by key_hash, content;

-- Only a version with a rival, or in a file that was saved again, can have ended.
create temporary table rivals as
select
    versions.*, last.file_key as last_file, last.load_order as last_order, feeder, minute, local_day(started_at) as day, started_at,
    restored_at, customers_interrupted, contested.keeps_last, set_aside is null and restored_at is null as is_open,
    derived.outage_key(
        source_number, logged_id, logged_feeder, started_at,
        row_number() over (partition by versions.key_hash, logged_id, logged_feeder, minute order by first_copy)
    ) as own_key
from derived.versions
join derived.files as last on last.load_order = last_copy // 1000000000000
join contested on ordinal = first_copy
where has_successor or versions.key_hash in (select key_hash from derived.versions group by all having count(*) > 1);

create temporary table endings as
with covered as materialized (
    select file_key, member, min(started_at) as first_at, max(started_at) as last_at, min(restored_at) as first_end
    from outages_rows
    group by all
),

copies as materialized (
    select distinct key_hash, feeder, minute, turn, load_order, keeps_last, local_day(started_at) as day, first_day, last_day
    from contested
    join (select file_key, member, local_day(first_at) as first_day, local_day(last_at) as last_day from covered) using (file_key, member)
    where is_used and key_hash in (select key_hash from rivals group by all having min(last_turn) < max(last_turn))
),

-- A known end is never replaced by none: the row that has it takes the turn of a later one that lacks it.
standing as materialized (
    select
        * exclude (closed_turn, open_turn),
        if(not is_open and last_turn = closed_turn and is_reopened, open_turn, last_turn) as turn,
        -- An open step that came beside a closed one is not its rival.
        is_open and last_order > closed_turn // 1000000000000 and (keeps_last or first_turn <> closed_turn) as lacks_known_end
    from (
        select
            *,
            max(last_turn) filter (restored_at is not null) over one_start as closed_turn,
            max(last_turn) filter (is_open) over one_start as open_turn,
            open_turn // 1000000000000 > closed_turn // 1000000000000 as is_reopened
        from rivals
        where kept_copy is not null
        window one_start as (partition by key_hash, feeder, minute)
    )
),

endings as (
    -- A later file speaks for the days that it covers.
    select first_copy, later.turn, 'superseded' as ending, later.day <> own.day as is_on_another_day
    from standing as own
    join copies as later using (key_hash, feeder)
    where later.turn > own.turn and abs(later.minute - own.minute) <= {id_reuse_days} * 1440
        and (later.keeps_last or own.day between later.first_day and later.last_day)
    union all
    -- It moved, unless its own file had the id on that feeder too.
    select first_copy, later.turn, 'superseded', false
    from standing as own
    join copies as later using (key_hash, minute)
    anti join copies as beside on (beside.key_hash, beside.feeder, beside.load_order) = (own.key_hash, later.feeder, own.last_order)
    where later.load_order > own.turn // 1000000000000 and later.feeder <> own.feeder
    union all
    select first_copy, first_turn, 'without its end', false from standing where lacks_known_end
    union all
    -- A rolling export drops rows that began, or ended, before all that it has. A list of open outages drops open ones.
    select first_copy, later.load_order::bigint * 1000000000000, 'deleted', false
    from standing as own
    join derived.files as holder on holder.file_key = own.last_file
    join derived.files as later using (source, source_file)
    join covered on covered.file_key = later.file_key
    where later.is_used and later.load_order > own.turn // 1000000000000
        and started_at between first_at and last_at and restored_at >= first_end
    union all
    select first_copy, next_order::bigint * 1000000000000, if(is_replaced, 'deleted', 'cut short'), false
    from rivals
    join derived.files on file_key = last_file
    where is_replaced or (has_successor and is_cut_short and last_copy % 1000000000000 = rows_read + rows_skipped - 1)
)

select
    first_copy, min(turn) as ended_turn, arg_min(ending, (turn // 1000000000000, ending = 'deleted', ending)) as ending,
    bool_and(is_on_another_day) filter (ending <> 'deleted') as is_moved
from endings
group by first_copy;

insert into derived.displaced (file_key, position, fate, is_repeat_in_file, is_moved)
select
    file_key,
    position,
    case when ordinal > kept_copy then 'duplicate' when ending is not null then 'superseded' end as fate,
    position > min(position) over (partition by first_copy, file_key, member),
    coalesce(is_moved, false)
from contested
join derived.versions using (key_hash, content)
left join endings using (first_copy)
where is_used
qualify fate is not null;
