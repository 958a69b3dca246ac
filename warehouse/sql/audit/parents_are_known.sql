-- One row per problem with the column supplied_by of the feeder register.
select problem as subject, 1 as value from derived.link_problems order by subject
