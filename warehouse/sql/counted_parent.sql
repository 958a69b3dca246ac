-- At most one row: the parent feeder with the most customers in the register, and the total customers of the feeders
-- that it supplies directly. It is the example in the question of whether a parent's count includes theirs.
select parent.feeder, parent.customers_served, sum(child.customers_served) as below
from derived.places as parent
join derived.places as child on child.supplied_by = parent.feeder
where parent.customers_served > 0 and child.customers_served > 0
group by all
order by 2 desc, 1
limit 1
