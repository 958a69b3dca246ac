-- A hash finds the candidates cheaply, and the columns themselves decide.
with shared as (
    select hash({key}) as key_hash from staged.{table} qualify key_hash = lag(key_hash) over (order by key_hash)
)

select '{table}' as subject, count(*) as value
from (select {key} from staged.{table} where hash({key}) in (from shared) group by all having count(*) > 1)
