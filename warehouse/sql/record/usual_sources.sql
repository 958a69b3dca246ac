-- The source that logs most of each feeder's outages, and under a NULL feeder the one that logs most of all.
select feeder, source, has_customer_column
from derived.logged_outages
group by grouping sets ((feeder, source, has_customer_column), (source, has_customer_column))
qualify row_number() over (partition by feeder order by count(*) desc, source, has_customer_column) = 1
