-- Adds to `shared` the identities of the rows that a file had, and its latest version lacks.
insert into shared
with resaved as (select source, source_file from derived.files where has_successor)

select distinct hash({identity})
from derived.stored_outages
where file_key in (select file_key from derived.files where has_successor) and hash(source, {content}) not in (
    select hash(source, {content})
    from derived.stored_outages
    where file_key in (select file_key from derived.files semi join resaved using (source, source_file) where not has_successor)
)
