-- Three views of the stored outages, each with one row per stored row that it includes.
-- `known_outages` has every row, with its blanks filled from earlier versions.
create view derived.known_outages as
from derived.stored_outages
anti join derived.completed_outages using (file_key, position)
union all
from derived.completed_outages
;

-- The current rows as the exports give them, each with its key.
create view derived.logged_outages as
select
    rows.*,
    coalesce(
        lineage.outage_key, derived.outage_key(source_number, outage_id, logged_feeder, started_at, 1)
    ) as outage_key
from derived.known_outages as rows
anti join derived.displaced using (file_key, position)
join (select file_key, source_number from derived.files) using (file_key)
left join derived.lineage using (file_key, position)
where is_used
;

-- The versions in `lineage` that were superseded or have ended, each with its key.
create view derived.former_outages as
select rows.*, outage_key
from derived.known_outages as rows
join derived.lineage using (file_key, position)
where ending <> 'adds nothing'
;
