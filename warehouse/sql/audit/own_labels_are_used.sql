select unnest($unmatched_causes::varchar[]) as subject, 1 as value
