-- One row per pair of nodes that several sections join. Tie switches are ignored.
select string_agg(section, ' and ' order by section) as subject, 1 as value
from derived.sections
where device is distinct from 'tie' and not $parallel_sections_are_meshes
group by least(from_node, to_node), greatest(from_node, to_node)
having count(*) > 1
order by subject
