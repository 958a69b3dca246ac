-- Where no start is set, failures before the window were judged to be strays.
select source_file || ' row ' || source_row || ' (' || local_day || ')' as subject, 1 as value
from staged.outages
where started_at < $start and outage_class = 'forced' and not is_momentary and not $has_chosen_start
order by started_at, subject
