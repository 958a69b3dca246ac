-- A feeder may carry a neighbour's customers for a while, so only twice its own is suspect.
with largest as (select feeder, max(customers_interrupted) as customers from staged.outages group by feeder)

select feeder || ' (' || customers || ' of ' || customers_served || ')' as subject, 1 as value
from largest
join staged.feeders using (feeder)
where customers > 2 * customers_served
order by subject
