select unnest($source_problems::varchar[]) as subject, 1 as value
