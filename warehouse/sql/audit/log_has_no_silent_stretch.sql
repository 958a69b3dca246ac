-- One row per gap that was detected in the log. Gaps that the settings declare are not reported.
select sources || ' (' || days || ' days after ' || (first_day - 1) || ')' as subject, 1 as value
from staged.unobserved_periods
where basis = 'detected'
order by days desc, sources, first_day
