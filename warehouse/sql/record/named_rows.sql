-- Two views of one kind of input, in which each name has its chosen spelling. The first has every row of every loaded
-- file, including replaced snapshots. The second has only the current rows.
create view derived.stored_{kind} as
select
    {columns},
    stored.file_key,
    stored.position,
    stored.member,
    stored.source_sheet,
    stored.source_row,
    stored.set_aside,
    stored.raw,
    files.source,
    files.source_file,
    files.file_id,
    files.load_order,
    files.keeps_last,
    files.has_customer_column,
    files.is_used
from {kind}_rows as stored
join derived.files using (file_key) {joins}
where files.status = 'loaded'
;

create view derived.{kind} as
from derived.stored_{kind}
anti join derived.displaced using (file_key, position)
where is_used
;
