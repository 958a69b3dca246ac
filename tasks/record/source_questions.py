"""The questions that arise only from all the rows of an outage source together."""

import glob
import json
from collections.abc import Iterator
from typing import Any

from schemas.questions import Choice, Question
from schemas.settings import Settings
from schemas.source_settings import Source
from warehouse.database import Connection
from warehouse.working import current_rows

# Each constant is a threshold for asking a question. This one is the share of outages that were classed by default or
# by a weak word.
UNSURE_CLASSES = 0.2
# The share of known end times that equal their start time.
WITHOUT_LENGTH = 0.3
# The share of rows that repeat another row of their file, or that are in several sheets.
MERGED = 0.05
# The share of outages that are logged under a substation other than their feeder's usual one.
UNDER_ANOTHER_SUBSTATION = 0.02
# The share of faults that are faults only by default, because no word gave them a class.
DEFAULT_FAULTS = 0.3
# The number of faults by default that must also be exceeded.
FEWEST_BY_DEFAULT = 10
# The share of planned and load shedding outages that last ten minutes or less. It also replaces WITHOUT_LENGTH for a
# log that states its durations.
NEARLY_ALL = 0.9
# The share of outages that a later row with the same id moved to another day.
MOVED = 0.02
# The smallest number of such moved outages.
FEWEST_MOVED = 3
# The share of faults that start at midnight, just as another fault ends on the same feeder.
CARRIED = 0.01
# The smallest number of such faults at midnight.
FEWEST_CARRIED = 3
# The share of the searched outages that seem to be in two files, with a different id, name or start time.
RESENT = 0.05
# The smallest number of such outages in two files.
FEWEST_RESENT = 3
# The smallest number of planned and load shedding outages that last ten minutes or less.
FEWEST_BRIEF = 10
# The share of revised outages in which a later version has fewer customers.
FALLEN = 0.1
# The smallest number of such outages. One is enough if its count fell while the outage was still going on.
FEWEST_FALLEN = 3
# The share of faults with a known duration that last over a day.
OVER_A_DAY = 0.5
# The smallest number of such long faults.
FEWEST_OVER_A_DAY = 10


def _listed(headings: Any) -> list[Any]:
    return headings if isinstance(headings, list) else [headings]


def _class_question(row: dict[str, Any]) -> Question:
    if not row["with_words"]:
        kinds = {
            "unplanned": "they are all faults",
            "planned": "all planned work",
            "load shedding": "all load shedding",
        }
        choices = (Choice("outage_type", kind, meaning, "constants") for kind, meaning in kinds.items())
        return Question(
            "outage_type",
            "No column gives a type or a cause, so every outage counts as a fault.",
            tuple(choices),
        )
    examples = [words[:40] for words in row["unsure_words"]]
    return Question(
        "classes",
        f"{row['unsure']:,} of {row['outages']:,} rows are classed by default or on weak evidence, such as "
        f"{'; '.join(examples)}. Review them in causes.csv.",
        (Choice.confirmation("classes", "the classes in causes.csv are right"),),
    )


def _feeder_choices(mapping: dict[str, Any]) -> tuple[Choice, Choice]:
    different, same = "they are different feeders", "they are the same feeder"
    if "substation" not in mapping:
        return Choice("feeders_by_substation", True, different), Choice.confirmation("feeder", same)
    joined = [*_listed(mapping["substation"]), *_listed(mapping["feeder"])]
    return Choice.column("feeder", joined, different), Choice.column("feeder", mapping["feeder"], same)


def _about_classes(row: dict[str, Any]) -> Iterator[Question]:
    # Where most rows are load shedding, a few that are taken for faults can still double the failures.
    if row["unsure"] > UNSURE_CLASSES * row["outages"] or row["by_default"] > max(
        DEFAULT_FAULTS * row["faults"], FEWEST_BY_DEFAULT
    ):
        yield _class_question(row)


def _about_lengths(row: dict[str, Any], mapping: dict[str, Any], source: Source) -> Iterator[Question]:
    # A log that also states its durations may well have many of zero.
    usual = NEARLY_ALL if "duration_minutes" in mapping else WITHOUT_LENGTH
    if row["without_length"] > max(usual * row["with_ends"], 1) and "restored_at" in mapping:
        yield Question(
            "restored_at",
            f"{row['without_length']:,} of {row['with_ends']:,} known ends equal their start, "
            "so those outages count as "
            "momentary. The start or the end may be the wrong column.",
            (
                Choice.column("restored_at", [], "their duration is unknown"),
                Choice.confirmation("restored_at", "they are momentary"),
            ),
        )
    is_stated = "duration_minutes" in mapping and "restored_at" not in mapping and not source.duration_unit
    if is_stated and row["briefly"] >= max(NEARLY_ALL * row["switched_off"], FEWEST_BRIEF):
        yield Question(
            "duration_unit",
            f"{row['briefly']:,} of {row['switched_off']:,} planned and load shedding outages last ten minutes "
            "or less. The durations may be in hours.",
            tuple(Choice("duration_unit", unit) for unit in ("minutes", "hours")),
        )
    if is_stated and row["over_a_day"] >= max(OVER_A_DAY * row["timed_faults"], FEWEST_OVER_A_DAY):
        yield Question(
            "duration_unit",
            f"{row['over_a_day']:,} of {row['timed_faults']:,} faults last over a day. "
            "The durations may be in a smaller unit.",
            tuple(Choice("duration_unit", unit) for unit in ("seconds", "minutes", "hours", "days")),
        )
    if (row["carried"] or 0) >= max(CARRIED * row["faults"], FEWEST_CARRIED):
        yield Question(
            "midnight",
            f"{row['carried']:,} faults start at midnight, just as another ends on their feeder. If the log "
            "cuts outages at midnight, failures and SAIFI are too high, and durations are too short. Export "
            "each outage whole.",
            (Choice.confirmation("midnight", "they are separate faults"),),
        )


def _about_repeats(row: dict[str, Any], source: Source) -> Iterator[Question]:
    outages = row["outages"]
    if (row["moved"] or 0) >= max(MOVED * outages, FEWEST_MOVED) and not source.confirmed.get("corrections"):
        yield Question(
            "outage_id",
            f"{row['moved']:,} outages were replaced by a later row with the same id but a different day. If "
            "ids are reused, those outages are lost.",
            (
                Choice.column("outage_id", [], "ids are reused, so ignore them"),
                Choice.confirmation("corrections", "they are corrections"),
            ),
        )
    if (row["repeated"] or 0) > MERGED * outages:
        first, last = row["repeating_sheets"]
        yield Question(
            "sheets",
            f'{row["repeated"]:,} outages are in several sheets, such as "{first}" and "{last}". '
            "Each row counts as a step of the restoration, with its own customers.",
            (
                Choice.confirmation("sheets", "they are steps"),
                Choice("sheets", [first], "list the sheets that hold each outage once"),
            ),
        )
    if (merged := row["merged"] or 0) > max(MERGED * (outages + merged), 1):
        yield Question(
            "outage_id",
            f"{merged:,} rows equal another row of their file in every column that is used, and count only once.",
            (
                Choice.confirmation("outage_id", "they are duplicates"),
                Choice.column("outage_id", "HEADING", "name a column that tells them apart"),
            ),
        )


def _about_names(row: dict[str, Any], mapping: dict[str, Any], source: Source) -> Iterator[Question]:
    is_answered = "feeder" in source.columns and "substation" in mapping
    is_shared = (row["elsewhere"] or 0) > UNDER_ANOTHER_SUBSTATION * row["outages"]
    if is_shared and "feeder" in mapping and not is_answered:
        yield Question(
            "feeder",
            f"{row['shared_names']:,} feeder names come with more than one substation: "
            f"{row['shared_example']}. Each name is treated as one feeder.",
            _feeder_choices(mapping),
        )


def _resent_question(row: dict[str, Any]) -> Question:
    first, last = row["files"]
    return Question(
        "files",
        f"{row['resent']:,} outages seem to be in two files, such as {first} and {last}, with a different id, "
        "feeder name or start. They count twice. Make the rows agree, merge the names under [aliases], or "
        "withdraw a file that only repeats others.",
        (Choice.confirmation("files", "they are different outages"),),
    )


def _rolling_question(row: dict[str, Any]) -> Question:
    names = [glob.escape(name.rpartition("/")[2]) for name in row["files"]]
    meanwhile = [f"The missing outages ({row['counted']:,}) still count."] * bool(row["counted"])
    meanwhile += [f"The outages that Feederlife 0.2 removed ({row['removed']:,}) stay removed."] * bool(
        row["removed"]
    )
    return Question(
        "rolling",
        f"{row['files'][0]} was saved again without some of its outages. Is each version complete, so that they "
        f"were deleted on purpose, or is it a rolling export? {' '.join(meanwhile)} The review lists them.",
        (
            Choice.confirmation("rolling", "an export holds only some of the outages, and the others stay"),
            Choice("mode", "snapshot", "each version of every file is complete"),
            Choice("snapshot_files", names, "each version of only these files is complete"),
        ),
    )


def _falling_question(row: dict[str, Any]) -> Question:
    return Question(
        "falling_counts",
        f"A later version has fewer customers in {row['fallen']:,} of {row['revised']:,} revised outages. The last "
        "count is used. If an export counts only those who are still without supply, SAIFI and SAIDI are too low.",
        (
            Choice("revisions", "peak", "some were restored sooner, and the highest count is right"),
            Choice.confirmation("falling_counts", "they are corrections, and the last count is right"),
        ),
    )


def _about_revisions(row: dict[str, Any], source: Source) -> Iterator[Question]:
    if row["files"]:
        yield _rolling_question(row)
    # A count that falls before the outage has ended is a partial restoration more often than a correction.
    is_often = row["fallen"] >= max(FALLEN * row["revised"], 1 if row["fell_while_open"] else FEWEST_FALLEN)
    if is_often and source.revisions not in ("last", "peak"):
        yield _falling_question(row)


def over_all_rows(connection: Connection, settings: Settings, files: int) -> Iterator[tuple[str, Question]]:
    """Yields the questions that only a source's outages as a whole can raise, each after the source's name.

    `files` is the number of outage files in use.
    """
    if not files:
        return
    sources = {source.name: source for source in settings.all_sources}
    for row in current_rows.summary(connection, "source_shares", settings).to_dicts():
        source, mapping = sources[row["source"]], json.loads(row["mapping"] or "{}")
        for question in (
            *_about_classes(row),
            *_about_lengths(row, mapping, source),
            *_about_repeats(row, source),
            *_about_names(row, mapping, source),
        ):
            yield source.name, question
    for row in current_rows.summary(connection, "revised_outages", settings).to_dicts():
        for question in _about_revisions(row, sources[row["source"]]):
            yield row["source"], question
    if files == 1:
        return
    for row in current_rows.summary(connection, "resent_outages", settings).to_dicts():
        if row["resent"] >= max(RESENT * row["searched"], FEWEST_RESENT):
            yield row["source"], _resent_question(row)
