-- One row per population and member: the feeders, and the assets in service, that the published tables must cover.
create or replace temporary table populations as
with
    registered as (from derived.assets where coalesce(installed_on <= $known_by, true)),

    in_service as (
        select asset_type, asset_id
        from registered
        where coalesce(least(failed_on, retired_on) > $known_by, is_in_service, true)
        union
        select 'transformer', asset_id
        from derived.outages
        anti join registered using (asset_id)
        where asset_id is not null and component = 'transformer' and started_at < $end
    )

select 'feeders' as population, feeder as name
from
    (
        select feeder
        from derived.feeders
        union
        select feeder
        from derived.outages
        where started_at < $end
    )
union all
select unnest(['assets', asset_type || 's']), asset_id
from in_service
