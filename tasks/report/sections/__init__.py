"""The report's sections, in their order on the page. Each module holds one section's queries, charts and template."""

from tasks.report.sections import feeders, fleets, indices, lost_time, overview, quality, worklist

SECTIONS = tuple(
    module.SECTION for module in (overview, indices, lost_time, feeders, worklist, fleets, quality)
)
