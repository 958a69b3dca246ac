-- Marks the rows that are set aside. This runs after they have superseded their earlier versions.
insert into derived.displaced (file_key, position, fate, reason, raw, source_sheet, source_row)
select file_key, position, 'set_aside', set_aside, raw, source_sheet, source_row
from derived.{kind}
where set_aside is not null
