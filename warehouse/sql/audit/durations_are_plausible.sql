select source_file || ' row ' || source_row || ' (' || round(duration_minutes / 1440)::bigint || ' days)' as subject, 1 as value
from staged.outages
where duration_minutes > $longest_outage_days * 1440 and outage_class <> 'planned' and started_at >= $start
order by duration_minutes desc, subject
