-- Takes a register's deleted rows out of service from the day of their deletion. Their published past is kept.
create table derived.retired_{kind} as
select rows.* replace (coalesce({last_day}, deleted_on) as {last_day})
from derived.{kind} as rows
left join derived.deleted_{kind} on name = {name}
;

create or replace view derived.{kind} as from derived.retired_{kind} anti join derived.displaced using (file_key, position);
