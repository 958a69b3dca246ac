-- One row per project, work, service band, target, list of worst feeders or excluded cause that cannot be used.
with
    targets as (select unnest($target_returns::varchar[]) as return_name, unnest($target_groups::varchar[]) as subject),
    exclusions as (select unnest($excluded_causes::varchar[]) as cause),

    problems as (
        select reason as subject
        from staged.project_options
        where status = 'missing_input'
        union all
        select reason
        from staged.work_effects
        where status = 'missing_input'
        union all
        select
            concat_ws(', ', source_file, source_sheet)
            || ' row '
            || source_row
            || ': '
            || feeder
            || ' has the band "'
            || service_band
            || '". Correct it, add it to supply.bands, or give committed_hours'
        from derived.feeders
        where
            committed_hours is null
            and service_band is not null
            and not list_contains($bands::varchar[], lower(service_band))
        union all
        select 'return "' || return_name || '" has a target for "' || subject || '", which is not one of its groups'
        from targets
        anti join
            (select return_name, lower(subject) as name from staged.regulatory_returns) as known
            on known.return_name = targets.return_name
            and name = lower(subject)
        union all
        select
            'return "'
            || name
            || '" cannot list its worst feeders, because no feeder has a SAIFI. Give each feeder''s '
            || 'customers_served in the feeder register, and customer counts in the log'
        from (select unnest($worst_feeder_returns::varchar[]) as name)
        where
            exists (from staged.outages)
            and not exists (from staged.reliability_indices where level = 'feeder' and saifi is not null)
        union all
        select
            'a return excludes the cause "'
            || cause
            || '", which no outage has. Write it as the log does, or give a cause_category'
        from exclusions
        where lower(cause) not in (select lower(cause) from staged.outage_breakdown where level = 'system')
    )

select subject, 1 as value
from problems
order by subject
