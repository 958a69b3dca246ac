-- The commonest pairs of type and cause. One row per pair and the class, category and rule that it was given.
select count(*) as rows, outage_type, cause, outage_class, cause_category, class_rule
from derived.outages
group by all
order by rows desc, outage_type, cause, outage_class, class_rule
limit $most
