-- Every event ever found, as it was last seen. One found later that overlaps it takes its id.
create table events (event_id varchar not null, first_at timestamptz not null, stop_at timestamptz not null);
