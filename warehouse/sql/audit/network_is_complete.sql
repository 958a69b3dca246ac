-- One row per distinct reason why a load point or a section of the network model has no figures.
select reason as subject, 1 as value
from
    (
        select reason
        from staged.load_point_reliability
        union
        select reason
        from staged.section_contributions
    )
where reason is not null
order by subject
