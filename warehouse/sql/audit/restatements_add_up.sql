-- The changes come from the outages, and today's figures from the indices, so the two are independent.
with changes as (
    select
        freeze_id, unnest(['saidi_minutes', 'saifi', 'saidi_ordinary_minutes', 'saifi_ordinary']) as measure,
        unnest([fsum(saidi_change_minutes), fsum(saifi_change), fsum(saidi_ordinary_change_minutes), fsum(saifi_ordinary_change)]) as change
    from staged.restatements
    group by freeze_id
)

select
    concat_ws(', ', period, return_name, measure) as subject,
    abs(current_value - frozen_value - coalesce(change, 0)) / greatest(frozen_value, current_value, 1) as value
from (from staged.frozen_figures qualify revision = max(revision) over (partition by period, return_name))
left join changes using (freeze_id, measure)
where level = 'system' and measure in ('saidi_minutes', 'saifi', 'saidi_ordinary_minutes', 'saifi_ordinary') and current_value is not null
order by subject
