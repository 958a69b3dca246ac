-- Adds this run's notices about corrections to the notes in source_files. They are not stored in the ledger.
update derived.source_files
set notes = concat_ws('; ', notices.text, notes)
from (select file_id, string_agg(notice, ' ' order by notice) as text from derived.correction_notices group by file_id) as notices
where notices.file_id = source_files.file_id
