-- One row per source or file that this run could not fetch.
select unnest($source_problems::varchar[]) as subject, 1 as value
