-- One row: the number of samples with the wrong number of best fits. A sample must have one if it has a successful
-- maximum likelihood fit, and none otherwise.
select 'distribution_fits' as subject, count(*) as value
from
    (
        select 1
        from staged.distribution_fits
        group by level, subject, variable
        having count(*) filter (is_best) <> bool_or(status = 'ok' and method = 'mle')::integer
    )
