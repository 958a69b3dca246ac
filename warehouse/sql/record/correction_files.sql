-- One row per version of a corrections file. `is_present` says that its source holds that content in this run.
select
    file_key,
    source,
    source_file,
    file_id,
    load_order,
    first_seen_at,
    is_withdrawn,
    status = 'loaded'
    and not has_successor
    and (source, sha256) in (select (source, sha256) from sightings) as is_present,
    file_key in (from examined_corrections) as is_examined,
    fingerprint is not null and status in ('loaded', 'refused') as is_read
from derived.files
where kind = 'corrections' or file_key in (select unnest(file_keys) from correction_ledger)
