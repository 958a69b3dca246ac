-- One row per name that was deleted from a register. A missing name counts as deleted only if the next version of its
-- file keeps over half of the names. So a file that holds only new rows deletes nothing.
create table derived.deleted_{kind} as
with
    sightings as (select distinct {name} as name, load_order from derived.stored_{kind} where is_used),

    resaved as (
        select earlier.load_order, next_order
        from sightings as earlier
        join derived.files using (load_order)
        left join sightings as later on (later.name, later.load_order) = (earlier.name, next_order)
        group by all
        having 2 * count(later.name) > count(*)
    )

select name, {day} as deleted_on
from (select name, max(load_order) as load_order from sightings group by name)
join resaved using (load_order)
join derived.files on files.load_order = resaved.next_order
;

-- A deleted row that was never published has no history to keep, so it is dropped.
insert into derived.displaced (file_key, position, fate)
select file_key, position, 'superseded'
from derived.{kind}
where {name} in (select name from derived.deleted_{kind} where deleted_on is null);
