-- One row per feeder and substation in the log. Several checks read it.
create or replace temporary table feeder_substations as
select feeder, substation, max(customers_interrupted) as most_customers
from staged.outages
group by all
