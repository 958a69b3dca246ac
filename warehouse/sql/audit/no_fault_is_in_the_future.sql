select source_file || ' row ' || min(source_row) as subject, count(*) as value
from staged.outages
where started_at > $now and outage_class in ('forced', 'upstream')
group by source_file
order by subject
