"""The report's sections, in their order on the page. Each module holds one section's queries, charts and template."""

from tasks.report.sections import (
    feeders,
    fleets,
    indices,
    lost_time,
    missing,
    network,
    overview,
    patterns,
    quality,
    worklist,
)

SECTIONS = tuple(
    module.SECTION
    for module in (
        overview,
        feeders,
        worklist,
        indices,
        lost_time,
        patterns,
        network,
        fleets,
        quality,
        missing,
    )
)
