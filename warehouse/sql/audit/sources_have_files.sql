-- One row per source whose url matches no file.
select unnest($empty_sources::varchar[]) as subject, 1 as value
