"""Names and counts that a spreadsheet has changed beyond repair. They can only be asked about."""

from schemas.questions import Choice
from tasks.read.formats.sheets import TYPED
from tasks.read.layout.heading_units import multiple_in
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile
from tasks.read.values.cells import ROUNDED

FEWEST_ROWS, SHARE_BROKEN = 3, 0.02
# As a text with all three of its digits, 12.345 is still read as thousands.
BROKEN_COUNT = rf"^(?:[1-9]\d{{0,2}}[.,]\d?[1-9]|{TYPED}[1-9]\d{{0,2}}\.\d{{1,3}})$"


def doubt_rounded_names(layout: Layout, profiles: list[Profile]) -> None:
    """A spreadsheet saves a long code as 1.12E+15, which many different feeders or assets then share."""
    for name in sorted({"feeder", "asset_id"} & set(layout.columns)):
        for column in (profiles[position] for position in layout.columns[name]):
            if len(rounded := column.cells.filter(column.cells.str.contains(ROUNDED))) >= FEWEST_ROWS:
                layout.ask(
                    name,
                    f"{len(rounded):,} of the first {len(column.cells):,} rows have a name such as {rounded[0]} under "
                    f'"{column.heading}". A spreadsheet has rounded them, so different ones may be taken for one. '
                    "Export the file again, and do not save it from a spreadsheet.",
                    Choice.confirmation(name, "the names still differ"),
                    Choice.column(name, "HEADING", "name another column"),
                )


def doubt_fractional_counts(layout: Layout, profiles: list[Profile]) -> None:
    """A spreadsheet that expects the other decimal mark takes 12,345 for 12.345, and 420,000 for 420."""
    for name in sorted({"customers_interrupted", "customers_served", "customers"} & set(layout.columns)):
        for column in (profiles[position] for position in layout.columns[name]):
            broken = column.cells.filter(column.cells.str.contains(BROKEN_COUNT))
            is_scaled = "mean" in column.ideas or multiple_in(column.heading) != 1
            if not is_scaled and len(broken) >= max(FEWEST_ROWS, SHARE_BROKEN * column.cells.count()):
                layout.ask(
                    name,
                    f'{len(broken):,} of the first {len(column.cells):,} counts under "{column.heading}" are not '
                    f"whole, such as {broken[0].strip(TYPED)}, and are not used. If a spreadsheet took a thousands "
                    "mark for a decimal one, whole counts may be a thousandth of the truth. Export the file again.",
                    Choice.confirmation(name, "the whole counts are right"),
                )
