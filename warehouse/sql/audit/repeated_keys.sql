-- One row: the number of keys that a table repeats. Only keys whose hash is in `shared` need to be compared.
select count(*)
from (select {key} from staged.{table} where hash({key}) in (from shared) group by all having count(*) > 1)
