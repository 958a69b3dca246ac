-- One row per corrected line of causes.csv that matches no outage.
select unnest($unmatched_causes::varchar[]) as subject, 1 as value
