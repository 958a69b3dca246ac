select feeder as subject, log_rows as value
from staged.feeders
where not is_registered
order by log_rows desc, feeder
