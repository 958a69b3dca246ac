-- One row per run and step, with the time that the step took.
create table step_times (
    run_id integer not null,
    step varchar not null,
    seconds double not null
);
