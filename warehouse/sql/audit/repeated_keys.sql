-- A hash finds the candidates cheaply, and the columns themselves decide.
with shared as (select hash({key}) from staged.{table} group by all having count(*) > 1)

select '{table}' as subject, count(*) as value
from (select {key} from staged.{table} where hash({key}) in (from shared) group by all having count(*) > 1)
