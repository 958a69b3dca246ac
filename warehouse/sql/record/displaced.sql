-- Marks the duplicate and superseded rows of an input other than outages. Of the rows with one identity, those of the
-- last file stay current. In a register, only the last row does. Only rows whose hash is in `shared` are compared.
insert into derived.displaced (file_key, position, fate)
with contested as (
    select
        file_key, position, load_order::bigint * 1000000000000 + position as ordinal, ({identity}, 0) as identity,
        load_order::bigint * 1000000000000 + if({is_register} or keeps_last, position, member) as turn, hash({content}) as content
    from derived.stored_{kind}
    where is_used and hash({identity}) in (from shared)
)

select
    file_key,
    position,
    case
        when ordinal > min(ordinal) over copies then 'duplicate'
        when max(turn) over copies < max(turn) over (partition by identity) then 'superseded'
    end as fate
from contested
window copies as (partition by identity, content)
qualify fate is not null
