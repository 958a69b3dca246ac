-- One row per frozen period and return whose SAIDI or SAIFI is now unknown, or has fallen to zero.
select concat_ws(' ', return_name, period) as subject, 1 as value
from (from staged.frozen_figures qualify revision = max(revision) over (partition by period, return_name))
where
    level = 'system'
    and measure in ('saifi', 'saidi_minutes')
    and (current_value is null or (current_value = 0 and frozen_value > 0))
group by all
order by subject
