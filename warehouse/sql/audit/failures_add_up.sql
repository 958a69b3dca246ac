-- One row per table that counts failures: its total, and the number of rows in `failures`, which it must equal.
with
    totals as (
        select 'feeder_reliability, whole window' as subject, sum(failures) as value
        from staged.feeder_reliability
        where period = 'all'
        union all
        select 'feeder_reliability, by year', sum(failures)
        from staged.feeder_reliability
        where period <> 'all'
        union all
        select 'outage_breakdown', sum(failures)
        from staged.outage_breakdown
        where level = 'system'
        union all
        select 'trend_tests', sum(n)
        from staged.trend_tests
        where level = 'feeder' and test = 'laplace'
    )

select subject, coalesce(value, 0) as value, (select count(*) from staged.failures) as expected
from totals
