-- Marks the rows that are duplicates or are superseded. Only rows whose identity's hash is in `shared` can be.
insert into derived.displaced (file_key, position, fate, is_repeat_in_file, is_moved)
with contested as (
    select
        file_key, position, load_order, member,
        ({identity}, 0) as identity,
        hash({content}) as content,
        {start} as start,
        {day} as day,
        {keeps_last} as keeps_last,
        coalesce({opens_episode}, false)::integer as opens_episode
    from derived.all_{kind}
    where hash({identity}) in (from shared)
    window by_start as (partition by {identity} order by {start})
),

-- An id that comes back much later belongs to another outage.
episodes as (
    select *, sum(opens_episode) over (partition by identity order by start) as episode
    from contested
),

judged as (
    select
        *,
        case when keeps_last then row_number() over last_row else rank() over last_file end = 1 as is_last_word
    from episodes
    window
        last_file as (partition by identity, episode order by load_order desc, member desc),
        last_row as (partition by identity, episode order by load_order desc, member desc, position desc)
)

select
    file_key,
    position,
    case
        when row_number() over (copies order by load_order, position) > 1 then 'duplicate'
        when not bool_or(is_last_word) over copies then 'superseded'
    end as fate,
    row_number() over (partition by identity, episode, content, file_key, member order by position) > 1,
    not is_last_word and not bool_or(is_last_word) over (partition by identity, episode, day)
from judged
window copies as (partition by identity, episode, content)
qualify fate is not null
