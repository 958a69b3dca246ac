-- One row per spelling, in the order first met.
with first_in_file as (
    select {column} as spelling, file_key, min(position) as position
    from {kind}_rows
    where {column} is not null
    group by all
)

select spelling
from first_in_file
join derived.files using (file_key)
where is_used
group by spelling
order by min(load_order::hugeint * 1000000000000 + position)
