-- Marks the rows that are duplicates or are superseded. Only rows whose identity's hash is in `shared` can be.
insert into derived.displaced (file_key, position, fate, is_repeat_in_file, is_moved)
with contested as (
    select
        file_key, position,
        load_order::bigint * 1000000000000 + position as ordinal,
        load_order::bigint * 1000000000 + member as file_order,
        ({identity}, 0) as identity,
        hash({content}) as content,
        {start} as start,
        {keeps_last} as keeps_last
    from derived.all_{kind}
    where hash({identity}) in (from shared)
),

-- Exports that overlap are mostly copies of each other. So equal rows are judged once, and only then sorted.
versions as (
    select
        identity, content, min(start) as start, min(ordinal) as first_copy, max(ordinal) as last_copy,
        max(file_order) as file_order, arg_max(keeps_last, ordinal) as keeps_last
    from contested
    group by identity, content
),

-- An id that comes back much later belongs to another outage.
episodes as (
    select *, sum(opens_episode) over by_start as episode
    from (
        select *, coalesce({opens_episode}, false)::integer as opens_episode
        from versions
        window by_start as (partition by identity order by start)
    )
    window by_start as (partition by identity order by start)
),

judged as (
    select *, if(keeps_last, last_copy = max(last_copy) over rivals, file_order = max(file_order) over rivals) as is_last_word
    from episodes
    window rivals as (partition by identity, episode)
),

verdicts as (
    select
        identity, content, first_copy, is_last_word,
        not bool_or(is_last_word) over (partition by identity, episode, {day}) as is_moved
    from judged
)

select
    file_key,
    position,
    case when ordinal > first_copy then 'duplicate' when not is_last_word then 'superseded' end as fate,
    position > min(position) over (partition by first_copy, file_order),
    is_moved
from contested
join verdicts using (identity, content)
qualify fate is not null
