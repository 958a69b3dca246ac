-- One row per feeder whose outages begin or stop part-way through the log. A likely renaming is one row, which shows
-- the line to add to the aliases.
select
    case
        when suggested_alias is not null
        then
            feeder
            || ' fell silent on '
            || day
            || ' as '
            || suggested_alias
            || ' appeared: '
            || to_json(feeder)
            || ' = '
            || to_json(suggested_alias)
        else feeder || ' ' || replace(change, '_', ' ') || ' on ' || day
    end as subject,
    1 as value
from staged.feeder_changes
where
    not (
        change = 'appeared'
        and feeder in (select suggested_alias from staged.feeder_changes where suggested_alias is not null)
    )
order by suggested_alias is null, day desc, feeder
