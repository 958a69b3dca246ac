-- A return's figures for one period, in the units that the return had when it was frozen. One row per level, subject
-- and measure.
unpivot (
    select
        level,
        subject,
        if(time_unit = 'hours', 60, 1) * saidi as saidi_minutes,
        if(time_unit = 'hours', 60, 1) * caidi as caidi_minutes,
        if(time_unit = $time_unit, saidi, if(time_unit = 'hours', 60 * saidi, saidi / 60)) as saidi,
        if(per_customers = $per_customers, saifi, saifi / per_customers * $per_customers) as saifi,
        customers_served
    from {returns}
    where return_name = $return_name and period_start = $first_day and period_end = $last_day
)
on columns(* exclude (level, subject)) into name measure value value
