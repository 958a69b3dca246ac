-- One row each for outages and rejected_rows: the table's rows, and the number that source_files gives. Outages that a
-- correction added are not counted.
select
    'outages' as subject,
    (
        select count(*)
        from staged.outages
        where file_id not in (select file_id from staged.source_files where kind = 'corrections')
    ) as value,
    coalesce(sum(rows_accepted), 0) as expected
from staged.source_files
where kind = 'outages'
union all
select 'rejected_rows', (select count(*) from staged.rejected_rows), coalesce(sum(rows_rejected), 0)
from staged.source_files
