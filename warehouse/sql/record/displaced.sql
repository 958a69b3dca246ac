-- In a register, the last row of each identity stands. Only rows whose identity's hash is in `shared` can be displaced.
insert into derived.displaced (file_key, position, fate)
with contested as (
    select
        file_key, position, load_order::bigint * 1000000000000 + position as ordinal, ({identity}, 0) as identity,
        hash({content}) as content
    from derived.stored_{kind}
    where is_used and hash({identity}) in (from shared)
)

select
    file_key,
    position,
    case
        when ordinal > min(ordinal) over (partition by identity, content) then 'duplicate'
        when content <> arg_max(content, ordinal) over (partition by identity) then 'superseded'
    end as fate
from contested
qualify fate is not null
