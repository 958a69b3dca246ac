-- One row per source and local day in the window that has outages. Several checks read it.
create or replace temporary table daily_counts as
with
    quarter_hours as (
        -- Group by quarter hour first, so that few times are converted to days. Every local day starts on a quarter
        -- hour.
        select
            source,
            epoch_us(started_at) // 900000000 as quarter,
            count(*) as outages,
            count(*) filter (class_rule = 'default') as unclassified
        from staged.outages
        where started_at >= $start and started_at < $end
        group by all
    )

select source, local_day(to_timestamp(quarter * 900)) as day, sum(outages) as outages, sum(unclassified) as unclassified
from quarter_hours
group by all
