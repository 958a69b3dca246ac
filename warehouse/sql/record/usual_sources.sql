-- One row per feeder, with the source that logs most of its outages. The row with a NULL feeder is for the whole log.
select feeder, source, has_customer_column
from derived.logged_outages
group by grouping sets ((feeder, source, has_customer_column), (source, has_customer_column))
qualify row_number() over (partition by feeder order by count(*) desc, source, has_customer_column) = 1
