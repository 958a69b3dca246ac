-- The driver's words could hold part of a password that had an @ or a / in it.
update runs set message = regexp_replace(
    message, '(PostgreSQL keeps its last publication): [^\n]*(\. Check the server and )', '\1\2', 'g'
);
