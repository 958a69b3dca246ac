-- Each long run of days without outages, with the chance that this log would have one by luck.
with gaps as (
    select source, day, lead(day, 1, $as_of + 1) over (partition by source order by day) - day - 1 as silent
    from daily_counts
),

pace as (
    select source, count(*) as busy, count(*) / (count(*) + sum(silent) - max(silent) + 1) as busy_share
    from gaps
    group by source
)

select source || ' (' || silent || ' days after ' || day || ')' as subject, busy * (1 - busy_share) ** silent as value
from gaps
join pace using (source)
where silent >= $silent_days
order by silent desc, source, day
