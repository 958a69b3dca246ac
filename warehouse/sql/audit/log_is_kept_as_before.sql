select subject, 1 as value from unusual_spans where is_recent order by subject
