-- Marks the rows that are duplicates or are superseded. Only rows whose identity's hash is in `shared` can be.
insert into derived.displaced (file_key, position, fate, is_repeat_in_file, is_moved)
with contested as not materialized (
    select
        file_key, position,
        load_order::bigint * 1000000000000 + position as ordinal,
        load_order::bigint * 1000000000 + member as file_order,
        ({identity}, 0) as identity,
        hash({identity}) as key_hash,
        hash({content}) as content,
        {start} as start,
        {keeps_last} as keeps_last
    from derived.all_{kind}
    where hash({identity}) in (from shared)
),

-- Exports that overlap are mostly copies of each other. So equal rows are judged once, as one version.
versions as materialized (
    select key_hash, content, min(ordinal) as first_copy, max(ordinal) as last_copy
    from contested
    group by key_hash, content
),

-- Only where an identity has several can one supersede another. The last copy speaks for each.
rivals as (
    select first_copy, ordinal, file_order, identity, start, keeps_last, coalesce({opens_episode}, false)::integer as opens_episode
    from (from versions where key_hash in (select key_hash from versions group by key_hash having count(*) > 1))
    join contested on ordinal = last_copy
    window by_start as (partition by identity order by start)
),

-- An id that comes back much later belongs to another outage.
episodes as (
    select *, sum(opens_episode) over (partition by identity order by start) as episode
    from rivals
),

judged as (
    select *, if(keeps_last, ordinal = max(ordinal) over one_outage, file_order = max(file_order) over one_outage) as is_last_word
    from episodes
    window one_outage as (partition by identity, episode)
),

superseded as (
    select first_copy, true as is_superseded, not bool_or(is_last_word) over (partition by identity, episode, {day}) as is_moved
    from judged
    qualify not is_last_word
)

select
    file_key,
    position,
    case when ordinal > first_copy then 'duplicate' when is_superseded then 'superseded' end as fate,
    position > min(position) over (partition by first_copy, file_order),
    coalesce(is_moved, false)
from contested
join versions using (key_hash, content)
left join superseded using (first_copy)
qualify fate is not null
