-- One row per event ever found, with its latest known times. A later run gives an overlapping event the same id.
create table events (event_id varchar not null, first_at timestamptz not null, stop_at timestamptz not null);
