-- One row per problem with a row of a corrections file, including the rows that were rejected.
select source_file || ' row ' || source_row || ': ' || problem as subject, 1 as value
from
    (
        from derived.correction_problems
        union all
        select source_file, source_row, reason
        from staged.rejected_rows
        where kind = 'corrections'
    )
order by source_file, source_row
