-- One row per frozen period, return and measure: the relative difference between the sum of its restatements and the
-- change in its figure. The restatements come from the outages, and today's figure from the indices, so the two are
-- independent. A freeze that is missing from frozen_figures also gets a row.
with
    changes as (
        select
            freeze_id,
            unnest(['saidi_minutes', 'saifi', 'saidi_ordinary_minutes', 'saifi_ordinary']) as measure,
            unnest(
                [
                    fsum(saidi_change_minutes),
                    fsum(saifi_change),
                    fsum(saidi_ordinary_change_minutes),
                    fsum(saifi_ordinary_change)
                ]
            ) as change
        from staged.restatements
        group by freeze_id
    )

select
    concat_ws(', ', period, return_name, measure) as subject,
    -- If today's figure is unknown, a restatement with the reason 'not known' must say so.
    coalesce(
        abs(current_value - frozen_value - coalesce(change, 0)) / greatest(frozen_value, current_value, 1),
        (freeze_id not in (select freeze_id from staged.restatements where reason = 'not known'))::integer
    ) as value
from (from staged.frozen_figures qualify revision = max(revision) over (partition by period, return_name))
left join changes using (freeze_id, measure)
where level = 'system' and measure in ('saidi_minutes', 'saifi', 'saidi_ordinary_minutes', 'saifi_ordinary')
union all
select 'freeze ' || freeze_id, 1
from freezes
anti join staged.frozen_figures using (freeze_id)
order by subject
