"""The few figures at the top of the report. Each has one number, its meaning, and how it compares."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from feederlife.indices.ratios import OF_THE_REGISTER, SO_FAR
from tasks.progress import plural
from tasks.report.faults import Faults
from tasks.report.figures import Judgement, change, outlook, percent, shown
from tasks.report.headline import Headline, Standing
from tasks.text import in_words

# The parts of `reason` that start with these words are not shown. They concern other indices, or the tile already says
# the same.
NOT_CAVEATS = ("CAIFI", "MAIFI", "ASIFI", "ENS", "some ends", "no ASAI", "the chance of missing")
# A smaller share of estimated time is not worth the reader's attention.
LEAST_ESTIMATE_ON_A_TILE = 0.005
RANGE_ASSUMES = (
    "The range assumes that outages with a missing end or count are much like the others. If those values are "
    "missing mostly for large, small, long or short outages, the true figure can lie outside it"
)


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    meaning: str
    judgements: list[Judgement] = field(default_factory=list)
    # The words of the link to the caveats, and the caveats themselves.
    caveat: str = ""
    caveats: list[str] = field(default_factory=list)
    full_name: str = ""

    def __str__(self) -> str:
        figure = f"{self.label}: {self.value} {self.meaning}".strip()
        return ". ".join([figure, *map(str, self.judgements), *self.caveats]) + "."


def _estimates(name: str, year: Standing) -> Iterator[str]:
    share, now = year.now["estimated_share"], year.now
    if name in ("saidi", "saifi"):
        value, logged, low, high = (
            shown(now[f"{name}{each}"] or 0, year.measures[name].least_decimals)
            for each in ("", "_as_logged", "_lower", "_upper")
        )
        if low != high:
            part = f"{percent(share).capitalize()} of it is" if name == "saidi" else "It is partly"
            yield f"{part} estimated, with a range of {low} to {high}. The logged values alone give {logged}"
            yield RANGE_ASSUMES
        elif logged != value:
            yield f"The logged values give {logged}, but some of them are held for review"
    elif name == "hours_failed":
        if (timed := now["timed_failures"]) < now["failures"]:
            yield f"It is based on {timed:,} of {plural(now['failures'], 'failure')}. The others have no logged end"
    elif share and share >= LEAST_ESTIMATE_ON_A_TILE and name != "failures":
        yield f"{percent(share).capitalize()} of the lost time is estimated"


def _short_caveat(name: str, year: Standing, reasons: list[str], caveats: list[str]) -> str:
    share = year.now["estimated_share"]
    if SO_FAR in reasons:
        return "So far: some outages are still going on"
    if share and share >= LEAST_ESTIMATE_ON_A_TILE and name in ("saidi", "caidi", "customer_hours"):
        return f"{percent(share).capitalize()} estimated"
    return "Notes on this figure" if caveats else ""


def _log_tiles(headline: Headline) -> Iterator[Tile]:
    year = headline.this_year
    told = headline.queries("year_reason", return_name=headline.return_name, day=year.span.last)["reason"]
    reasons = [
        each
        for each in (next(iter(told), None) or "").split("; ")
        if each and not each.startswith(NOT_CAVEATS) and (headline.has_indices or each == SO_FAR)
    ]
    sentences = [each[0].upper() + each[1:] for each in reasons]
    for name, measure in year.measures.items():
        label = measure.label + " of the registered feeders" * (OF_THE_REGISTER in reasons)
        if year.now[name] is not None:
            caveats = [*_estimates(name, year), *sentences * (name in ("saidi", "customer_hours"))]
            judgements = [year.change(name), *([outlook(year.targets[name])] if name in year.targets else [])]
            caveat = _short_caveat(
                name, year, reasons if name in ("saidi", "customer_hours") else [], caveats
            )
            yield Tile(
                label, year.value(name), measure.meaning, judgements, caveat, caveats, measure.full_name
            )
        elif name in ("saidi", "saifi"):
            yield Tile(label, "Not known", "", [], "Why it is not known", sentences, measure.full_name)


def supply_verdict(month: dict[str, int]) -> Judgement:
    """Says how many feeders fell short of their promised hours of supply in a month, or else how many got them.

    `month` is a row of the query `supply_months`.
    """
    if month["short"]:
        return Judgement(
            "bad",
            f"{month['short']:,} of {plural(month['feeders'], 'feeder')} got less than promised on average",
        )
    if month["met"]:
        return Judgement(
            "good",
            f"{month['met']:,} of {plural(month['feeders'], 'feeder')} got their promised hours on average",
        )
    return Judgement("unknown", "No feeder can be judged yet")


def _supply_tile(headline: Headline) -> Iterator[Tile]:
    for month in headline.queries("supply_months").tail(1).to_dicts():
        hours, before = month["hours"], month["hours_before"]
        judgements = [] if before is None else [change(hours, before, more_is_better=True)]
        caveats = [f"{plural(month['unknown'], 'feeder')} cannot be judged yet"] * bool(month["unknown"])
        yield Tile(
            "Supply",
            shown(hours, 1),
            f"hours a day on the average feeder in {month['month']:%B %Y}",
            [*judgements, supply_verdict(month)],
            "".join(caveats),
            caveats,
            "With load shedding",
        )


def _asset_tiles(headline: Headline) -> Iterator[Tile]:
    assets, due, failures, is_placeholder = headline.queries("asset_counts").row(0)
    if assets:
        yield Tile("Assets", f"{assets:,}", f"in service on {in_words(headline.queries.run['as_of'])}")
        yield Tile("Work due", f"{due:,}", "of them need work within 90 days")
    if failures is not None:
        caveats = [
            "It is based on a typical life, because this fleet has no record of failures"
        ] * is_placeholder
        caveat = "From a typical life" * is_placeholder
        yield Tile("Failures", shown(failures), "are expected in the next 12 months", [], caveat, caveats)


def tiles_of(headline: Headline, faults: Faults) -> list[Tile]:
    def tiles(label: str, make: Callable[[Headline], Iterator[Tile]]) -> list[Tile]:
        failed = Tile(label, "Failed.", "An error in Feederlife stopped this tile")
        return faults.attempt(f"the {label} tile", lambda: list(make(headline)), lambda _: [failed])

    if headline.queries.run["outages"]:
        return [*tiles("Reliability", _log_tiles), *tiles("Supply", _supply_tile)]
    return tiles("Assets", _asset_tiles)
