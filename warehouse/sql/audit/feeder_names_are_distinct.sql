-- One row per feeder whose name looks like a misspelling of another's.
select feeder || ' (like ' || similar_feeder || ')' as subject, 1 as value
from staged.feeders
where similar_feeder is not null
order by feeder
