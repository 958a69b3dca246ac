"""The report's sections, in their order on the page. Each module holds one section's queries, charts and template."""

from tasks.report.sections import (
    costs,
    feeders,
    fleets,
    indices,
    lost_time,
    missing,
    network,
    overview,
    patterns,
    projects,
    quality,
    returns,
    supply,
    worklist,
    works,
)

SECTIONS = tuple(
    module.SECTION
    for module in (
        overview,
        supply,
        feeders,
        worklist,
        projects,
        works,
        indices,
        returns,
        lost_time,
        costs,
        patterns,
        network,
        fleets,
        quality,
        missing,
    )
)
