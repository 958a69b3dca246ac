"""What a sheet's rows are: planned work or not, momentary or not, distinct outages or snapshots."""

import re
from itertools import permutations

import polars as pl

from schemas.questions import Choice
from schemas.settings import ReadOptions
from tasks.read.classes import vocabulary as known
from tasks.read.classes.classify import cell_labels, has_phrase, type_from_flag
from tasks.read.classes.evidence import is_unknown_type, word_shares
from tasks.read.layout.model import Layout
from tasks.read.layout.profile import Profile
from tasks.read.layout.words import ideas, words
from tasks.read.values.cells import repeated

# Other words for shedding, such as "load management", also name the departments that head a report.
SHEDDING = r"(?i)load.?shed|\bl/s\b|^ls$|d[eé]lestage|rationing|racionam"
FAULTS = r"(?i)\b(?:fault|trip)"
PART_OF_FEEDER = re.compile(
    r"(?:name of |affected |distribution )*(?:transformer|dt|dtr|dtc|dss|spur|lateral)"
    r"(?: name| id| no| code| affected)?"
)
AND_MORE = rf"{FAULTS}|[&+,]|/ |\b(?:and|et|y|e|without|non|other|except|[ei][nx]cl\w*)\b"


def _column(layout: Layout, profiles: list[Profile], name: str) -> Profile | None:
    return next((profiles[p] for p in layout.columns.get(name, []) if p < len(profiles)), None)


def _signs_of_planned_work(layout: Layout, profiles: list[Profile], titles: list[str]) -> list[str]:
    cause = _column(layout, profiles, "cause")
    starts = [profiles[p] for p in layout.columns.get("started_at", []) if p < len(profiles)]
    said = [
        title
        for title in titles
        if ideas(title) & {"planned", "permit"} or has_phrase(pl.Series([title]), known.WORK).item()
    ]
    said += [each.heading for each in profiles if "permit" in each.ideas and each.filled > 0.8]
    said += [each.heading for each in starts if "planned" in each.ideas]
    said += [
        each.heading
        for each in profiles
        if each.ideas >= {"planned", "start"} and each.filled > 0.95 and each.distinct > 1
    ]
    if cause and cause.filled > 0.8 and ("work" in cause.ideas or "purpose" in words(cause.heading)):
        said.append(cause.heading)
    return said


def find_title_class(
    layout: Layout, profiles: list[Profile], titles: list[str], options: ReadOptions
) -> None:
    """With no type column, a title or a heading such as "Permit No" can show that every row is planned, or shed."""
    kind, cause = (_column(layout, profiles, name) for name in ("outage_type", "cause"))
    if (
        "outage_type" in {*options.constants, *layout.sections, *layout.by_class}
        or (kind and word_shares([kind.cells], options.classes)[0].typed > 0.2)
        or (cause and word_shares([cause.cells], options.classes)[0].faults > 0.3)
        or any("unplanned" in ideas(text) for text in (*titles, *(each.heading for each in profiles)))
    ):
        return
    start = layout.heading(layout.columns["started_at"][-1])
    shed = [title for title in (*titles, start) if re.search(SHEDDING, title)]
    planned = _signs_of_planned_work(layout, profiles, titles)
    others = [title for title in titles if title not in shed]
    if (
        shed
        and not any(re.search(AND_MORE, title) for title in shed)
        and not any(title in planned or re.search(FAULTS, title) for title in others)
    ):
        layout.title_class = "load_shedding", shed[0][:60]
        layout.notes.append(f'read as load shedding, because of "{shed[0][:60]}"')
    elif planned:
        layout.title_class = "planned", planned[0][:60]
        layout.notes.append(f'read as planned work, because of "{planned[0][:60]}"')


def find_momentary_marks(layout: Layout, profiles: list[Profile]) -> None:
    """With no end, an outage would count as a failure. As a cause, "transient" only means that none was found."""
    lengths = {*layout.columns.get("restored_at", []), *layout.columns.get("duration_minutes", [])}
    for column in profiles:
        may_say_so = column.position in lengths or ("type" in column.ideas and "cause" not in column.ideas)
        if words(column.heading) in (("momentary",), ("is", "momentary"), ("momentary", "flag")):
            layout.momentary[column.position] = known.YES
        elif may_say_so and has_phrase(column.cells, known.MOMENTARY).any():
            layout.momentary[column.position] = known.MOMENTARY


def doubt_unknown_types(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """A type that is not understood may mean planned, and the cause would not show it."""
    kind = _column(layout, profiles, "outage_type")
    if (
        kind
        and (kind.is_labels or kind.is_codes)
        and not layout.title_class
        and "outage_type" not in layout.by_class
    ):
        is_unknown = is_unknown_type(type_from_flag(kind.cells, kind.heading), options.classes)
        unknown = Profile(kind.position, kind.names, kind.cells.filter(is_unknown))
        if unknown.values.count() > 0.1 * len(kind.cells):
            layout.ask(
                "classes",
                f'In "{kind.heading}", {unknown.examples(4)} is not understood. Those rows are faults '
                "unless their cause says otherwise.",
                Choice.confirmation("classes", "that is right, or you have corrected causes.csv"),
                Choice("planned", [unknown.examples(1)], "or load_shedding, upstream or forced", "classes"),
            )


def doubt_all_planned(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """A type that is another with something added may be its opposite, in a word that is not known."""
    kind = _column(layout, profiles, "outage_type")
    if not kind or not kind.is_labels or not 1 < kind.distinct <= 3:
        return
    labels = kind.cells.filter(kind.values.is_not_null()).str.strip_chars().unique().sort()
    longer = [label for label, other in permutations(labels, 2) if set(words(other)) < set(words(label))]
    if longer and set(cell_labels(labels, options.classes)["class"]) == {"planned"}:
        layout.ask(
            "classes",
            f'In "{kind.heading}", {kind.examples(3)} are all read as planned, so there are no faults.',
            Choice.confirmation("classes", "that is right"),
            Choice("forced", longer[:1], "it means unplanned", "classes"),
        )


def doubt_whole_feeder(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """A transformer that supplies the feeder is the same in most of its rows. Those that it supplies differ."""
    feeder = _column(layout, profiles, "feeder")
    counts = ("customers_interrupted", "customer_minutes", "load_point")
    if not feeder or not all(layout.lacks(name, options) for name in counts):
        return
    for column in (each for each in profiles if PART_OF_FEEDER.fullmatch(" ".join(words(each.heading)))):
        pairs = pl.DataFrame({"feeder": feeder.values, "part": column.values}).drop_nulls()
        if pairs.n_unique() > 2 * pairs["feeder"].n_unique():
            layout.ask_column(
                "load_point",
                f"{column.described} may name the only part of the feeder that was off. With no count of customers, "
                "the whole feeder's are assumed, so the indices may be far too high.",
                [column.position],
                [],
            )


def _numbers_versions(column: Profile, is_repeat: pl.Series) -> bool:
    is_named = {"version", "revision", "rev"} & set(words(column.heading))
    return bool(is_named) and column.distinct > 1 and is_repeat.sum() >= 0.02 * len(is_repeat)


def find_snapshots(layout: Layout, profiles: list[Profile]) -> None:
    """Steps of a restoration have different ends. Snapshots repeat an outage, each with the time when it was taken."""
    identity = [
        profiles[p]
        for name in ("outage_id", "feeder", "started_at")
        for p in layout.columns.get(name, [])
        if p < len(profiles)
    ]
    rows = pl.DataFrame({str(each.position): each.values for each in identity})
    is_repeat = ~rows.select(pl.struct(pl.all()).is_first_distinct()).to_series()
    if not is_repeat.any():
        return
    for taken in profiles:
        is_stamp = taken.shape in ("timestamp", "date") and taken.position not in layout.used
        if (
            not is_stamp
            or taken.ideas & {"estimate", "end", "start"}
            or not taken.ideas & {"record", "stamp", "date", "time"}
        ):
            continue
        by_outage = (
            rows.with_columns(taken=taken.values)
            .group_by(rows.columns, maintain_order=True)
            .agg("taken")["taken"]
        )
        if (by_outage.list.n_unique() - 1).sum() < 0.9 * int(is_repeat.sum()):
            continue
        # Only ISO times sort as text.
        is_in_order = (
            taken.share_matching(r"^\d{4}-\d\d-\d\d") == 1 and (by_outage == by_outage.list.sort()).all()
        )
        if is_in_order and "record" in taken.ideas:
            layout.is_snapshots = True
            layout.notes.append(
                f'rows are snapshots, taken at "{taken.heading}", so the last of each outage is used'
            )
            return
        if is_repeat.sum() > 0.1 * len(is_repeat):
            break
    else:
        end, outage_id = (_column(layout, profiles, name) for name in ("restored_at", "outage_id"))
        # An outage that is listed with no end, and then again, was still going on the first time.
        is_open = end.values.is_null() if end else repeated(True, rows.height, pl.Boolean)
        is_earlier = ~rows.select(pl.struct(pl.all()).is_last_distinct()).to_series()
        was_open = outage_id and (is_earlier & is_open).sum() >= 0.1 * rows.height
        if not was_open and not any(_numbers_versions(each, is_repeat) for each in profiles):
            return
    layout.ask(
        "revisions",
        f"{is_repeat.sum():,} of the first {rows.height:,} rows repeat an outage that is listed above "
        "them. Each counts its customers again.",
        Choice("revisions", "last", "they are snapshots, and the last is right"),
        Choice("revisions", "steps", "they are steps of the restoration"),
    )
