"""What an asset register or a laboratory's export leaves open."""

import polars as pl

from schemas.questions import Choice
from schemas.settings import ReadOptions
from tasks.read.classes.classify import choices, has_phrase, spaced_words, undescribed
from tasks.read.classes.vocabulary import CHOICES, COMPONENTS, FAILED, OTHER_EQUIPMENT, YES, whole_cells
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile
from tasks.read.layout.words import words
from tasks.read.values.registers import service_from_flag

COMPARTMENT = r"(?i)\b(o?ltc|tap ?changer|div(erter)?|sel(ector)?|tank \d|compartment|bushing)\b"
LISTING = r"(?i)\b(?:id|no|number|name|serial|tag|code|list|register|inventory|details|data|of)\b"
# As in "risk of failure" and "failed oil test".
NO_FAILURE = r"(?i)\b(?:not?|non|risk|prevent\w*|avoid\w*|imminent|likely|tests?|inspection)\b"
# Up to this share of grades beyond the scale may be typing slips.
MOST_SLIPS = 0.02
LEAST_ON_ONE_DAY, FEWEST_ON_ONE_DAY = 0.2, 20
FEWEST_RETIRED = 20
# Counts for each interval fall about as often as they rise.
FEWEST_RISES, RISES_TO_A_FALL = 12, 5


def _kinds(cells: pl.Series) -> pl.Series:
    """Transformer or breaker, else NULL."""
    kinds = choices(cells, "asset_type")
    return kinds.set(~kinds.is_in(CHOICES["asset_type"].keys()), None)


def find_asset_type(layout: Layout, profiles: list[Profile], titles: list[str], options: ReadOptions) -> None:
    """A list of one kind of asset names it in its title or its ids' heading. Its "Type" is then such as ONAN or SF6."""
    typed = [profiles[position].cells for position in layout.columns.get("asset_type", [])]
    if "asset_type" in {*options.columns, *options.constants} or any(_kinds(each).count() for each in typed):
        return
    said = pl.Series([*titles, *map(layout.heading, layout.columns.get("asset_id", []))], dtype=pl.String)
    kinds = _kinds(said.str.replace_all("_", " ").str.replace_all(LISTING, " "))
    if kinds.drop_nulls().n_unique() == 1:
        kind, title = kinds.drop_nulls()[0], said.filter(kinds.is_not_null())[0]
        layout.columns.pop("asset_type", None)
        layout.constants["asset_type"] = kind
        layout.notes.append(f'read as {kind}s, because of "{title[:60]}"')


def set_other_equipment_aside(layout: Layout, profiles: list[Profile]) -> None:
    """A register may list a tap changer under its transformer's id. That row must not replace the transformer's."""
    others = whole_cells(name for names in (*COMPONENTS.values(), OTHER_EQUIPMENT) for name in names)
    for position in layout.columns.get("asset_type", [])[:1]:
        kinds = profiles[position].cells.drop_nulls().unique(maintain_order=True)
        bare = pl.select(undescribed(spaced_words(pl.lit(kinds)))).to_series()
        is_other = (kinds.str.contains(COMPARTMENT) | has_phrase(bare, others)) & _kinds(kinds).is_null()
        if is_other.any():
            layout.set_aside[position] = whole_cells(kinds.filter(is_other))


def says_failed(cells: pl.Series, heading: str) -> pl.Series:
    """Whether a status, a reason, or a flag such as "Failed?" says that the unit failed."""
    marks = [*(YES if "failed" in words(heading) else []), *FAILED, "failure"]
    return has_phrase(cells, marks) & ~cells.str.contains(NO_FAILURE).fill_null(False)


def find_failures(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """A life is fitted to the ages at which units failed, so a failure with no day would make every life too long."""
    for column in profiles if layout.lacks("failed_on", options) else ():
        is_telling = (
            "failed" in words(column.heading)
            or [column.position] == layout.columns.get("is_in_service")
            or column.ideas & {"status", "cause"}
        )
        if not is_telling or not (has_failed := says_failed(column.cells, column.heading)).any():
            continue
        removals = [profiles[position] for position in layout.columns.get("retired_on", [])]
        if removals and removals[0].values.filter(has_failed).count() == has_failed.sum():
            layout.failure_marks = column.position
            failed = Profile(column.position, column.names, column.cells.filter(has_failed))
            layout.ask(
                "failed_on",
                f"Units marked by {failed.described} are taken to have failed on the day of their removal.",
                Choice.confirmation("failed_on", "that is right"),
                Choice.column("failed_on", [], "they did not fail in service"),
            )
        else:
            layout.ask(
                "failed_on",
                f"{column.described} marks some units as failed, but no column gives the day. "
                "Those failures do not count in the fitted lives, which may be too long.",
                Choice.column("failed_on", "HEADING", "name a column that has a day for failed units only"),
                Choice.column("failed_on", [], "the days are not known"),
            )
        return


def doubt_ages(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """An age is right for one day only, and the register does not say which."""
    ages = [each for each in profiles if "age" in words(each.heading) and each.shape == "number"]
    if ages and layout.lacks("installed_on", options) and layout.lacks("manufactured_on", options):
        layout.ask(
            "installed_on",
            f"{ages[0].described} is not used, so no unit has an age. Add a column with the year of installation.",
            Choice.column("installed_on", "HEADING", "name that column"),
            Choice.column("installed_on", [], "the years are not known"),
        )


def doubt_repaired(layout: Layout, profiles: list[Profile]) -> None:
    """A failure ends a life. A unit that is in service after one was repaired, or its row now stands for another."""
    if any(len(layout.columns.get(name, [])) != 1 for name in ("failed_on", "is_in_service")):
        return
    failed, status = (profiles[layout.columns[name][0]] for name in ("failed_on", "is_in_service"))
    is_in_service = choices(service_from_flag(status.cells, status.heading), "is_in_service") == "true"
    if count := (failed.values.is_not_null() & is_in_service).sum():
        layout.ask(
            "failed_on",
            f'{count:,} units have a day under "{failed.heading}", yet "{status.heading}" says they are in service. '
            "Their lives are taken to have ended on that day.",
            Choice.confirmation("failed_on", "that is right"),
            Choice.column("failed_on", [], "they were repaired"),
        )


def doubt_default_day(layout: Layout, profiles: list[Profile]) -> None:
    """When a register moves to a new system, the days that nobody knows often become one day."""
    for column in (profiles[position] for position in layout.columns.get("installed_on", [])[:1]):
        counts = column.values.drop_nulls().value_counts(name="units")["units"].sort(descending=True)
        most, following = (*counts.head(2), 0, 0)[:2]
        if most >= max(LEAST_ON_ONE_DAY * len(column.cells), FEWEST_ON_ONE_DAY, 5 * following) and following:
            layout.ask(
                "installed_on",
                f"{most:,} of the first {len(column.cells):,} units have {column.examples(1)} under "
                f'"{column.heading}". If that stands for an unknown day, their ages are wrong: leave it blank.',
                Choice.confirmation("installed_on", "they were installed then"),
            )


def drop_other_condition_scale(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """On a scale of 1 to 5, the middle would pass for the worst, and the worst would be lost."""
    if "condition" not in layout.columns or "condition" in options.columns:
        return
    column = profiles[layout.columns["condition"][0]]
    if column.share_matching(r"^[cd]?(?:[4-9]|\d\d+)(?:\.\d+)?$") > MOST_SLIPS:
        del layout.columns["condition"]
        text = f"{column.described} is not used as the condition, because it has grades outside 1 (good) to 3 (poor)."
        layout.ask_column("condition", text, [], [column.position])


def drop_running_trips(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """A counter's readings would be added up, and put every breaker past its limit."""
    needed = ("asset_id", "trips")
    if "trips" in options.columns or any(len(layout.columns.get(name, [])) != 1 for name in needed):
        return
    asset, trips = (profiles[layout.columns[name][0]] for name in needed)
    rows = pl.DataFrame({"asset": asset.values, "trips": trips.numbers}).drop_nulls()
    steps = rows.select(pl.col("trips").diff().over("asset").sign()).to_series()
    # The tests may be listed newest first. A counter is sometimes set back to 0.
    against, along = sorted(int((steps == way).sum()) for way in (-1, 1))
    if along >= FEWEST_RISES + RISES_TO_A_FALL * against:
        del layout.columns["trips"]
        text = (
            f"{trips.described} is not used as the trips since the last inspection, because it keeps rising, as a "
            "counter does. Add a column of its increases."
        )
        layout.ask_column("trips", text, [], [trips.position])


def doubt_retirements(layout: Layout, profiles: list[Profile]) -> None:
    """Accounts give each unit the day on which its book life ends. The oldest would then drop off the worklist."""
    for column in (profiles[position] for position in layout.columns.get("retired_on", [])[:1]):
        # One day for most units, such as 2099-12-31, stands for "not yet".
        commonest = column.values.is_in(column.values.drop_nulls().mode().head(1).implode()).sum()
        if column.filled > 0.9 and column.values.count() >= max(FEWEST_RETIRED, 2 * commonest):
            layout.ask(
                "retired_on",
                f"Nearly every unit has a day under {column.described}, and counts as out of service from then.",
                Choice.confirmation("retired_on", "that is right"),
                Choice.column("retired_on", [], "the days are only planned"),
            )
