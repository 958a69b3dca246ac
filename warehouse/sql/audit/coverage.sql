-- One row for a table that must cover a population, such as all feeders. It counts the members that the table omits or
-- repeats, and the names in the table that are not members.
select '{table}' || coalesce(' (such as ' || min(name) || ')', '') as subject, count(*) as value
from (select name, 1 as wanted from populations where population = '{population}')
full join (select {column} as name, count(*) as found from staged.{table} where {where} group by all) using (name)
where wanted is distinct from found
