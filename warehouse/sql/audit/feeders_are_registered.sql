-- One row per feeder that is in the log but not in the register. There are no rows if there is no register.
select feeder as subject, log_rows as value
from staged.feeders
where exists (from derived.feeders) and not is_registered
order by log_rows desc, feeder
