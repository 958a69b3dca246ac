create or replace view derived.outages as
select rows.* replace (coalesce(rows.component, classes.component) as component), outage_class, class_rule, cause_category
from derived.all_outages as rows
anti join derived.displaced using (file_key, position)
join derived.classes on {same_words}
