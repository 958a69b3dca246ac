select 'maintenance_worklist' as subject,
    max(abs(risk - failure_probability_1y * consequence) / greatest(consequence, 1)) as value
from staged.maintenance_worklist
