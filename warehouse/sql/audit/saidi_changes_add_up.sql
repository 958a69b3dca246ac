-- One row per period and split of saidi_changes: the relative difference between the sum of the parts and the whole.
with
    sums as (
        select period, split, fsum(change_minutes) as change, fsum(saidi_minutes) as saidi
        from staged.saidi_changes
        group by all
    ),

    wholes as (
        select
            period,
            unnest(if(split = 'total', ['conditions'], ['factor', 'cause', 'feeder'])) as split,
            change_minutes,
            saidi_minutes + saidi_minutes_before as size
        from staged.saidi_changes
        where split = 'total' or (split = 'conditions' and part = 'ordinary days')
    )

select period || ', ' || split as subject, abs(coalesce(change, 0) - change_minutes) / greatest(size, 1) as value
from wholes
left join sums using (period, split)
order by subject
