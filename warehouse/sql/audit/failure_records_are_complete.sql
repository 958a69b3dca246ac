-- One row per asset type whose failure records were assumed to begin on a later day, because earlier ones seem
-- missing.
select distinct asset_type || 's (none before ' || assumed_observed_from || ')' as subject, 1 as value
from staged.asset_lifetime_fits
where assumed_observed_from is not null
order by subject
