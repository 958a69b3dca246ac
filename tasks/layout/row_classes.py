"""Finds evidence of the outages' classes besides the type and the cause: flags, other columns, and headings."""

import re

import polars as pl

from schemas.questions import Choice
from tasks.layout.class_words import is_unknown_type, word_shares, yes_means
from tasks.layout.draft import Draft
from tasks.layout.profile import Profile
from tasks.read.headings import words
from tasks.read.values.choices import MARKING_SETTINGS, from_flag, is_flag_of, is_marked

# The transmission company's name marks an upstream outage only under a heading that matches this. Under another
# heading, it may only say who was informed, or where the supply comes from.
WHOSE_FAULT = re.compile(r"responsib|attribut|party|origin|level|system|\bside|due to|caused|remark|fault")
# If over this share of the rows name a fault as their cause, the log is not taken to be all planned work.
MOST_FAULTS = 0.3
# If over this share of the rows have a type that is not understood, the user is asked.
MOST_UNKNOWN_TYPES = 0.1


def share_of_faults(draft: Draft, rows: pl.Series | None = None) -> float:
    """Returns the share of `rows`, or of all rows, whose cause names a fault."""
    causes = [each.cells if rows is None else each.cells.filter(rows) for each in draft.profiles_of("cause")]
    return max((each.faults for each in word_shares(causes, draft.options.classes)), default=0)


def _goes_with(marks: pl.Series, feeder: Profile) -> bool:
    """Whether the mark describes the feeder and not the outage.

    That is so if every row of the marked feeders has the mark, and they have at least three rows each on average.
    """
    theirs = marks.filter(feeder.values.is_in(feeder.values.filter(marks).implode()))
    return theirs.all() and len(theirs) >= 3 * feeder.values.filter(marks).n_unique()


def find_class_marks(draft: Draft) -> None:
    for name, setting in MARKING_SETTINGS.items():
        draft.found[setting] = []
        for column in (each for each in draft.free if "response" not in each.ideas):
            marks, is_flag = is_marked(column.cells, column.heading, name), is_flag_of(name, column.heading)
            # If every row says "transmission", this is the transmission company's own log, so its outages are not
            # upstream.
            says_whose = name != "upstream" or (
                WHOSE_FAULT.search(column.heading.lower()) and not marks.all()
            )
            if not (is_flag or (marks.any() and says_whose)):
                continue
            if marks.any() and any(_goes_with(marks, each) for each in draft.profiles_of("feeder")[-1:]):
                continue
            if name == "load_shedding" and share_of_faults(draft, marks) > 0.5:
                draft.ask(
                    setting,
                    f"{column.described} may mark load shedding, but those rows' causes name faults. The "
                    "column is not used.",
                    Choice(setting, [column.heading], "those rows are load shedding"),
                    Choice(setting, [], "it only says that the feeder can be shed"),
                )
            else:
                draft.found[setting].append(column.heading)


def find_flags(draft: Draft) -> None:
    """Records what "yes" means in every flag column, used or not, so that the user can choose any as the type."""
    for column in draft.profiles:
        is_new = column.heading not in draft.found.get("yes_means", {})
        may_be_flag = column.is_flag or draft.columns.get("outage_type") == [column.position]
        if is_new and may_be_flag and (meaning := yes_means(column.heading)):
            draft.put("yes_means", column.heading, meaning)


def find_default_class(draft: Draft) -> None:
    """Detects a log of only planned work, when no column gives the type.

    The evidence is, for example, a permit number or a purpose in nearly every row.
    """
    kind, cause = draft.first("outage_type"), draft.first("cause")
    if (
        (kind and (len(draft.columns["outage_type"]) > 1 or kind.is_flag))
        or (kind and word_shares([kind.cells], draft.options.classes)[0].typed > 0.2)
        or "outage_type" in draft.options.constants
        or any("unplanned" in each.ideas for each in draft.profiles)
    ):
        return
    signs = [each for each in draft.profiles if "permit" in each.ideas and each.filled > 0.8]
    signs += [each for each in draft.profiles_of("started_at") if "planned" in each.ideas]
    is_plain = bool(signs)
    signs += [each for each in draft.free if each.ideas >= {"planned", "start"} and each.filled > 0.95]
    if cause and cause.filled > 0.8 and ("work" in cause.ideas or "purpose" in words(cause.heading)):
        signs.append(cause)
    if not signs or share_of_faults(draft) > MOST_FAULTS:
        return
    if is_plain and not share_of_faults(draft):
        draft.found["default_class"] = "planned"
    elif not cause or word_shares([cause.cells], draft.options.classes)[0].not_faults < 1:
        draft.ask(
            "default_class",
            f'"{signs[0].heading}" suggests that every row is planned work, but the rows are classed by their '
            "causes.",
            Choice("default_class", "planned", "every row is planned work"),
            Choice("default_class", "forced", "a row is a fault unless it says otherwise"),
        )


def doubt_unknown_types(draft: Draft) -> None:
    """Asks about types that are not understood. Such a type may mean planned work, which the cause may not show."""
    kind = draft.first("outage_type")
    if not kind or len(draft.columns["outage_type"]) > 1 or "default_class" in draft.found:
        return
    is_unknown = is_unknown_type(from_flag(kind.cells, yes_means(kind.heading)), draft.options.classes)
    unknown = Profile(kind.position, kind.names, kind.cells.filter(is_unknown), kind.heading)
    if (kind.is_labels or kind.is_codes) and unknown.values.count() > MOST_UNKNOWN_TYPES * len(kind.cells):
        draft.ask(
            "classes",
            f'In "{kind.heading}", {unknown.examples(4)} is not understood. Those rows are faults '
            "unless their cause says otherwise.",
            Choice.confirmation("classes", "that is right, or you have corrected causes.csv"),
            Choice("planned", [unknown.examples(1)], "or load_shedding, upstream or forced", "classes"),
        )
