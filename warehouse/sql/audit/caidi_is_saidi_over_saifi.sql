-- The largest relative error; a missing CAIDI counts as wholly wrong.
select subject, max(coalesce(abs(caidi_minutes * saifi - saidi_minutes) / greatest(saidi_minutes, 1e-12), 1)) as value
from (
    select 'reliability_indices' as subject, saifi, saidi_minutes, caidi_minutes from staged.reliability_indices
    union all
    select 'network_indices', saifi, saidi_minutes, caidi_minutes from staged.network_indices
)
where saifi > 0 and saidi_minutes is not null
group by subject
