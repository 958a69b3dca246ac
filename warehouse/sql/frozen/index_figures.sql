-- The IEEE 1366 figures of one period, in the form that a freeze stores. One row per level, subject and measure.
with indices as (from reliability_indices where period = $period and scope = 'unplanned')

from
    (
        unpivot (
            select level, subject, saidi_minutes, saifi, caidi_minutes, customers_served
            from indices
            where major_events = 'included'
        )
        on columns(* exclude (level, subject)) into name measure value value
    )
union all
from
    (
        unpivot (
            select level, subject, saidi_minutes as saidi_ordinary_minutes, saifi as saifi_ordinary
            from indices
            where major_events = 'excluded'
        )
        on columns(* exclude (level, subject)) into name measure value value
    )
union all
select 'system', 'all', 'major_event_days', count_if(is_major_event_day)
from daily_saidi
where day between $first_day and $last_day
having count(threshold_minutes) > 0
