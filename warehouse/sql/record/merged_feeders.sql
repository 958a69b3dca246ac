-- Replaces the register's rows of merged feeders with those in `incoming`, which have the summed figures.
create table derived.merged_feeders as
from derived.stored_feeders
anti join incoming using (file_key, position)
union all by name
from incoming
;

create or replace view derived.stored_feeders as from derived.merged_feeders;
