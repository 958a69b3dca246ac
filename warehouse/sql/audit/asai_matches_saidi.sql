select level as subject, max(abs(asai - (1 - saidi_minutes / 60 / hours))) as value
from staged.reliability_indices
group by level
