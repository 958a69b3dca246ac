-- One row per outage source, with figures that are taken over all its files together. Each can raise a question.
with
    rows as (
        select
            source,
            count(*) as outages,
            count(restored_at) as with_ends,
            count(*) filter (restored_at = started_at) as without_length,
            count(*) filter (class_rule = 'default' or ends_with(class_rule, '(likely)')) as unsure,
            count(*) filter (outage_class = 'forced') as faults,
            count(duration_minutes) filter (outage_class = 'forced') as timed_faults,
            count(*) filter (outage_class = 'forced' and duration_minutes > 1440) as over_a_day,
            count(*) filter (class_rule = 'default') as by_default,
            count(duration_minutes) filter (outage_class in ('planned', 'load_shedding')) as switched_off,
            count(*) filter (outage_class in ('planned', 'load_shedding') and duration_minutes <= 10) as briefly,
            count(coalesce(outage_type, cause)) as with_words
        from derived.outages
        group by source
    ),

    -- Faults that start at midnight, just as an earlier fault of the feeder ends. They may be one outage that the log
    -- splits by day. Every local midnight is on a quarter hour.
    carried as (
        select
            source,
            count(*) filter (
                local_day(to_timestamp(minute * 60)) > local_day(to_timestamp((minute - 2) * 60))
            ) as carried
        from
            (
                select source, feeder, epoch_us(started_at) // 60000000 as minute
                from derived.outages
                where outage_class = 'forced' and minute % 15 <= 1
            ) as later
        semi join
            (
                -- In a log of dates alone, every outage starts and ends at midnight.
                select source, feeder, epoch_us(restored_at) // 60000000 + 1 as minute
                from derived.outages
                where outage_class = 'forced' and minute % 15 <= 1 and duration_minutes % 1440 between 2 and 1438
            ) as earlier
            on (later.source, later.feeder, later.minute // 15) = (earlier.source, earlier.feeder, earlier.minute // 15)
        group by source
    ),

    -- A workbook may have a sheet of all its outages, and others that repeat some of them.
    in_several_sheets as (
        select source, count(*) as repeated, min([first_sheet, last_sheet]) as repeating_sheets
        from
            (
                select source, min(source_sheet) as first_sheet, max(source_sheet) as last_sheet
                from derived.outages
                where source_sheet is not null
                group by source, file_key, substation, feeder, started_at
            )
        where first_sheet <> last_sheet
        group by source
    ),

    unsure_causes as (
        select source, list(words order by outages desc, words)[:4] as unsure_words
        from
            (
                select source, coalesce(cause, outage_type, '(blank)') as words, count(*) as outages
                from derived.outages
                where class_rule = 'default' or ends_with(class_rule, '(likely)')
                group by all
            )
        group by source
    ),

    places as (
        select
            source,
            feeder,
            sum(outages) - max(outages) as elsewhere,
            list(substation order by outages desc, substation) as names
        from
            (
                select source, feeder, substation, count(*) as outages
                from derived.outages
                where substation is not null
                group by all
            )
        group by all
        having count(*) > 1
    ),

    shared_names as (
        select
            source,
            count(*) as shared_names,
            sum(elsewhere) as elsewhere,
            first(
                '"' || feeder || '" is under ' || names[1] || ' and ' || names[2] order by elsewhere desc, feeder
            ) as shared_example
        from places
        group by source
    ),

    -- Overlapping exports normally repeat each other, so only repeats within one file are counted.
    merged as (
        select
            source,
            sum(rows_merged) filter (not keeps_last) as merged,
            sum(rows_moved) as moved,
            arg_max(mapping, load_order) as mapping
        from derived.files
        left join
            (
                select file_key, count_if(is_repeat_in_file) as rows_merged, count_if(is_moved) as rows_moved
                from derived.displaced
                group by all
            ) using (file_key)
        where is_used and kind = 'outages'
        group by source
    )

from rows
left join in_several_sheets using (source)
left join carried using (source)
left join unsure_causes using (source)
left join shared_names using (source)
left join merged using (source)
order by source
