select subject, 1 as value from unusual_spans where not is_recent order by subject
