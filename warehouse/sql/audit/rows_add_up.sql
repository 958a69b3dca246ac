-- One row per file version: the sum of its accepted, superseded, duplicate and rejected rows, and the rows read.
select
    source_file as subject,
    rows_accepted + rows_superseded + rows_duplicate + rows_rejected as value,
    rows_read as expected
from staged.source_files
