-- Stores this run's events, and creates `derived.event_hours`, which has one row per event and quarter hour in it.
delete from events
where event_id in (select event_id from incoming)
;
insert into events from incoming;

-- Every local hour starts on a quarter hour, and an equality join on quarter hours is faster than a range join.
create or replace table derived.event_hours as
select event_id, unnest(range(epoch_us(first_at) // 900000000, epoch_us(stop_at) // 900000000)) as quarter
from incoming
;
