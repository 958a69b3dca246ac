-- One row for each of two tables: the largest amount by which a feeder's shares of time differ from a total of 1.
select 'feeder_reliability' as subject, max(abs(availability + forced_outage_rate - 1)) as value
from staged.feeder_reliability
union all
select 'feeder_states', max(abs(total - 1))
from (select sum(steady_state_probability) as total from staged.feeder_states group by feeder)
