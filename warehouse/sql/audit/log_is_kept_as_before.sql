-- One row per unusual feature of a source's log in the last 90 days. See unusual_spans.sql.
select subject, 1 as value from unusual_spans where is_recent order by subject
