"""Decides what the rows of a register or of a laboratory's export describe, and the units of their numbers."""

import polars as pl

from schemas.inputs import INPUTS
from schemas.questions import Choice
from schemas.units import UNITS
from tasks.layout.draft import Draft
from tasks.read import vocabulary as known
from tasks.read.heading_units import unit_in
from tasks.read.headings import words
from tasks.read.phrases import has_phrase, spaced_words, whole_cells
from tasks.read.values.choices import choices, undescribed

COMPARTMENT = r"(?i)\b(o?ltc|tap ?changer|div(erter)?|sel(ector)?|tank \d|compartment|bushing)\b"
LISTING = r"(?i)\b(?:id|no|number|name|serial|tag|code|list|register|inventory|details|data|of)\b"
# If over this share of a register's rows would be replaced by later rows of the same name, the user is asked.
MOST_REPLACED = 0.05
# For each field: the lowest and highest usual value in its standard unit, and the unit to assume if most values are
# outside that range.
USUAL = {
    "voltage_kv": (0, 1200, "V"),
    **dict.fromkeys(("dielectric_kv", "dielectric_1mm_kv", "dielectric_2mm_kv"), (0, 1000, "V")),
    "interfacial_tension_mn_m": (0.1, float("inf"), "N/m"),
    # A spreadsheet stores 65% as 0.65.
    "peak_load_pct": (2.5, float("inf"), "pu"),
    **dict.fromkeys(("success_probability", "share_removed"), (0, 2.5, "%")),
    "switching_hours": (0, 12, "minutes"),
    "length_km": (0, 1000, "m"),
}
# For these fields a second unit is also possible, so the user is asked.
MAY_BE_IN_OTHERS = {"switching_hours": "seconds", "length_km": "ft"}
# Paper is worn out at about 5 ppm of furans, so a column with any value above this must be in ppb.
MOST_FURAN_PPM = 30
# Up to this share of the condition grades may be above 3 and count as typing mistakes.
MOST_SLIPS = 0.02


def _kinds(cells: pl.Series) -> pl.Series:
    """Returns "transformer" or "breaker" for each cell, or NULL if it names neither."""
    kinds = choices(cells, "asset_type")
    return kinds.set(~kinds.is_in(known.CHOICES["asset_type"].keys()), None)


def find_asset_type(draft: Draft, titles: list[str]) -> None:
    """Finds the asset type of a list that has only one type, from the heading of its ids or from its title.

    In such a list, a column called "Type" holds something else, such as ONAN or SF6.
    """
    if "asset_type" in draft.settled or any(
        _kinds(each.cells).count() for each in draft.profiles_of("asset_type")
    ):
        return
    by_id, by_title = (
        _kinds(
            pl.Series(said, dtype=pl.String).str.replace_all("_", " ").str.replace_all(LISTING, " ")
        ).drop_nulls()
        for said in ([each.heading for each in draft.profiles_of("asset_id")], titles)
    )
    if len(by_id):
        draft.columns.pop("asset_type", None)
        draft.put("constants", "asset_type", by_id[0])
    elif len(by_title):
        # Ask, and do not set a constant, because another sheet or file with the same headings may list the other type.
        draft.columns.pop("asset_type", None)
        draft.ask(
            "asset_type",
            f"No column gives the kind of asset, though a title suggests {by_title[0]}s.",
            Choice("asset_type", by_title[0], "they all are", "constants"),
            Choice("asset_type", "{sheet}", "each sheet is named for its kind", "constants"),
        )


def set_other_rows_aside(draft: Draft) -> None:
    """Sets aside rows of totals, and other equipment such as a tap changer listed under its transformer's id."""
    kind = draft.options.kind
    for names in (
        draft.profiles_of(INPUTS[kind].required[0])[-1:] if kind in ("feeders", "nodes", "projects") else ()
    ):
        totals = [*known.TOTALS, "all feeders"]
        draft.put("set_aside", names.heading, totals)
        # A name that only contains "Total" may be a real feeder, named after a filling station, so ask.
        if others := names.written(
            has_phrase(names.cells, known.TOTALS) & ~has_phrase(names.cells, whole_cells(totals))
        ):
            draft.ask(
                "set_aside",
                f'"{others[0]}" may be a total of other rows, but counts as one of the {kind}.',
                Choice(names.heading, [*others, *totals], "they are totals", "set_aside"),
                Choice.confirmation("set_aside", "they are not"),
            )
    equipment = whole_cells(
        name for names in (*known.COMPONENTS.values(), known.OTHER_EQUIPMENT) for name in names
    )
    for types in draft.profiles_of("asset_type")[:1]:
        bare = pl.select(undescribed(spaced_words(pl.lit(types.cells)))).to_series()
        is_other = (types.cells.str.contains(COMPARTMENT) | has_phrase(bare, equipment)) & _kinds(
            types.cells
        ).is_null()
        if values := types.written(is_other):
            draft.put("set_aside", types.heading, values)


def doubt_repeated_names(draft: Draft) -> None:
    """Asks about a register in which many names repeat.

    Only the last row of each name is used, which is right only if the others are earlier versions.
    """
    declared = INPUTS[draft.options.kind]
    name, names = declared.required[0], draft.profiles_of(declared.required[0])
    if not names:
        return
    is_used = names[-1].values.is_not_null()
    for column in draft.profiles:
        is_used &= ~has_phrase(
            column.cells, whole_cells(draft.found.get("set_aside", {}).get(column.heading, []))
        )
    key = [str(at) for each in declared.identity for at in draft.columns.get(each, [])]
    rows = pl.DataFrame({str(each.position): each.cells for each in draft.profiles}).filter(is_used)
    versions = rows.unique([*map(str, draft.used)], maintain_order=True)
    replaced = versions.filter(~pl.struct(key).is_last_distinct())
    if replaced.height <= MOST_REPLACED * rows.height:
        return
    answers = []
    for column in (each for each in draft.profiles if str(each.position) not in key):
        if rows.n_unique([*key, str(column.position)]) < versions.height:
            continue
        if column.ideas & {"calendar", "date"} and draft.options.kind == "feeders":
            answers.append(Choice.column("valid_from", column.heading, "each row applies from that date"))
        elif column.ideas & {"substation", "place", "feeder"}:
            joined = draft.headings.as_setting([column.position, *draft.columns[name]])
            answers.append(Choice.column(name, joined, "they are different, and only share a name"))
    draft.ask(
        "revisions",
        f"{replaced.height:,} of the first {rows.height:,} rows are not used, because a later row has the same "
        f'name, such as "{replaced[0, str(names[-1].position)].strip()}".',
        *answers[:2],
        *[Choice("add_up_rows", True, "they are parts of the feeder")] * (draft.options.kind == "feeders"),
        Choice("revisions", "last", "the last row is right"),
    )


def read_service_flags(draft: Draft) -> None:
    """Recognises flags for "out of service", and asks if units are marked as failed with no day of failure.

    Lives are fitted to the ages at failure, so leaving those failures out would make every life too long.
    """
    for column in draft.profiles:
        if column.is_flag and has_phrase(pl.Series([column.heading]), known.OUT_OF_SERVICE).item():
            draft.put("yes_means", column.heading, "out of service")
        marks = [*(known.YES if "failed" in words(column.heading) else []), *known.FAILED, "=failure"]
        is_telling = "failed" in words(column.heading) or column.ideas & {"status", "cause"}
        if draft.lacks("failed_on") and is_telling and has_phrase(column.cells, marks).any():
            draft.ask(
                "failed_on",
                f"{column.described} marks some units as failed, but no column gives the date. Those failures "
                "are not counted, so the estimated lives may be too long.",
                Choice.column("failed_on", "HEADING", "name a column that has a date for failed units only"),
            )


def doubt_other_scales(draft: Draft) -> None:
    """Drops, and asks about, condition grades or trip counts that seem to be on another scale.

    On a scale of 1 to 5, grade 3 would be mistaken for the worst. The readings of a cumulative trip counter would be
    wrongly added up.
    """
    grades, trips, asset = (draft.first(name) for name in ("condition", "trips", "asset_id"))
    doubts = {}
    if grades and grades.share_matching(r"^[cd]?(?:[4-9]|\d\d+)(?:\.\d+)?$") > MOST_SLIPS:
        doubts["condition"] = grades, "it has grades outside 1 (good) to 3 (poor)"
    if trips and asset:
        rows = pl.DataFrame({"asset": asset.values, "trips": trips.numbers}).drop_nulls()
        steps = rows.select(pl.col("trips").diff().over("asset").sign()).to_series()
        # Counts per interval fall about as often as they rise, but a counter moves one way. Either direction counts,
        # because the tests may be listed newest first.
        against, along = sorted(int((steps == way).sum()) for way in (-1, 1))
        if along >= 12 + 5 * against:
            doubts["trips"] = trips, "it keeps rising, so it seems to be a running total"
    for name, (column, why) in doubts.items():
        if name not in draft.settled:
            del draft.columns[name]
            draft.ask_column(
                name, f"{column.described} is not used as {name}, because {why}.", [], [column.position]
            )


def find_units(draft: Draft) -> None:
    """Finds each column's unit from its heading, unless the values are implausible in that unit."""
    for name, positions in draft.columns.items():
        field = INPUTS[draft.options.kind][name]
        if len(positions) != 1 or field.column.unit not in UNITS or name == "duration_minutes":
            continue
        column = draft.profiles[positions[0]]
        unit = unit_in(column.heading, field)
        # Of a ratio such as 11000/415, the first number is used.
        numbers = column.numbers.fill_null(column.values.str.extract(r"^(\d+) ?/").cast(pl.Float64))
        least, most, other = USUAL.get(name, (0, float("inf"), ""))
        given = numbers.filter(numbers > 0)
        if (
            UNITS[field.column.unit].get(unit or "", 1) == 1
            and (~given.is_between(least, most)).sum() > len(given) / 2
        ):
            unit, own = other, field.column.unit.replace("0 to 1", "fraction")
            text = f"{column.described} is read in {unit}, because its values are not plausible in the usual unit."
            if name in MAY_BE_IN_OTHERS:
                draft.ask(
                    name,
                    text,
                    *(Choice(name, each, table="units") for each in (unit, MAY_BE_IN_OTHERS[name], own)),
                )
        if name == "furan_ppm" and not unit and len(given):
            unit = "ppb" if (given > MOST_FURAN_PPM).any() else None
            draft.found["furan_unit"] = unit
            outcome = (
                "The values are too high for ppm, so they are read as ppb."
                if unit
                else "The column is not used."
            )
            text = f"{column.described} gives furans with no unit. {outcome}"
            draft.ask("furan_unit", text, Choice("furan_unit", "ppb"), Choice("furan_unit", "ppm"))
        elif unit:
            draft.put("units", name, unit)
