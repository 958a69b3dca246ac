-- A feeder may carry a neighbour's customers for a while, so only twice its own is suspect.
with largest as (select feeder, max(most_customers) as customers from feeder_substations group by feeder)

select feeder || ' (' || customers || ' of ' || customers_served || ')' as subject, 1 as value
from largest
join staged.feeders using (feeder)
where customers > 2 * customers_served
order by subject
