-- The current outages, with their corrections applied and their classes added. One row per outage or restoration step.
create or replace view derived.outages as
select
    rows.* replace (coalesce(rows.component, classes.component) as component),
    coalesce(corrected_class, outage_class) as outage_class,
    if(corrected_class is null, class_rule, 'correction') as class_rule,
    cause_category
from
    (
        select
            *,
            null::varchar as corrected_class,
            null::varchar[] as corrected,
            false as is_excluded,
            false as is_confirmed
        from derived.logged_outages
        anti join derived.corrected_outages using (file_key, position)
        union all
        from derived.corrected_outages
    ) as rows
join derived.classes on {same_words}
