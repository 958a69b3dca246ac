-- One row per unusual feature of a source's log that was last seen over 90 days ago. See unusual_spans.sql.
select subject, 1 as value from unusual_spans where not is_recent order by subject
