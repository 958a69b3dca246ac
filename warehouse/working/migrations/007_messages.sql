-- Removes the PostgreSQL driver's error text from stored messages. It could hold part of a password with @ or / in it.
update runs set message = regexp_replace(
    message, '(PostgreSQL keeps its last publication): [^\n]*(\. Check the server and )', '\1\2', 'g'
);
