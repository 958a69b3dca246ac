-- Fills marked_class for the stored rows whose class came from a column or a heading.
update outages_rows set
    marked_class = if(marked_by ^@ 'column: ' or marked_by ^@ 'heading: ', former_class, null),
    marked_by = if(marked_by ^@ 'column: ' or marked_by ^@ 'heading: ', marked_by, null);
