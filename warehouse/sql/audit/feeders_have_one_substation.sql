-- One row per feeder that is logged under several substations. Feeder codes such as "1" often repeat between them.
select feeder || ' (' || min(substation) || ', ' || max(substation) || ')' as subject, 1 as value
from derived.outages
where substation is not null
group by feeder
having min(substation) <> max(substation)
order by subject
