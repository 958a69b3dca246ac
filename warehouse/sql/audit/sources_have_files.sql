select unnest($empty_sources::varchar[]) as subject, 1 as value
