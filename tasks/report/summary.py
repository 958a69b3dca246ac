"""The few things that the report's first screen, the terminal and the morning message all say."""

from dataclasses import dataclass
from itertools import chain

import polars as pl

from schemas.project import Project
from tasks.progress import plural
from tasks.report.cautions import Caution, cautions_and_warnings, left_out
from tasks.report.faults import Faults
from tasks.report.figures import Judgement, change, percent
from tasks.report.headline import Headline
from tasks.report.recent_event import RecentEvent, recent_event
from tasks.report.since_last_report import News, since_last_report
from tasks.report.tiles import Tile, tiles_of
from tasks.report.to_do import Job, jobs_of
from tasks.report.watch_list import Watched, feeders_to_watch
from tasks.text import in_words
from warehouse.publication.query import Queries, published_queries

# The overview mentions a class of outage if more than this share of its rows have no end time.
MANY_WITHOUT_ENDS = 0.1
NO_CUSTOMERS_SERVED = (
    "There is no SAIDI or SAIFI, because the number of customers served is not known. Set customers_served under "
    "[indices] in feederlife.toml, or put a feeder register in inbox/feeders."
)


@dataclass(frozen=True)
class Summary:
    # An event that is going on, or has just ended.
    event: RecentEvent | None
    # The inputs that the run could not use, and what else must be read before the figures.
    left_out: list[Caution]
    cautions: list[Caution]
    # The comparison with last year and the outlook for the targets. `basis` names their period and counting rules.
    verdicts: list[Judgement]
    basis: str
    tiles: list[Tile]
    watched: list[Watched]
    to_do: list[Job]
    # What to say if there is nothing to do.
    otherwise: str
    # What the log holds.
    overview: list[str]
    since_last_report: list[News]
    warnings: list[str]
    # One message for each part of the summary that failed.
    faults: list[str]


def _without_ends(classes: pl.DataFrame) -> str:
    """A caution that names each class in which many outages have no end time.

    It goes by class, because planned work nearly always has an end time and faults often lack one.
    """
    shares = classes.select(
        "outage_class", share=pl.col("unknown_ends").cast(float) / pl.col("log_rows").cast(float)
    )
    parts = [
        f"{share:.0%} of {name.replace('_', ' ')}"
        for name, share in shares.rows()
        if share > MANY_WITHOUT_ENDS
    ]
    return f" These shares are rough, because many outages have no end: {', '.join(parts)}." if parts else ""


def _overview(headline: Headline) -> list[str]:
    run, classes = headline.queries.run, headline.queries("classes")
    rejected = f"{plural(run['rejected_rows'], 'row')} rejected."
    if not run["outages"]:
        return [
            f"No outage log, so only registers and tests are analysed, as of {in_words(run['as_of'])}; {rejected}"
        ]
    lines = [
        f"{plural(run['outages'], 'outage row')} on {plural(run['feeders'], 'feeder')}; "
        f"{plural(run['failures'], 'failure')} from {in_words(run['window_start'])} "
        f"to {in_words(run['as_of'])}; {rejected}"
    ]
    by_customers = bool(classes["customer_minutes"].sum())
    lost = classes["customer_minutes" if by_customers else "hours"].fill_null(0)
    if lost.sum():
        shares = sorted(zip(lost / lost.sum(), classes["outage_class"]), reverse=True)
        parts = ", ".join(f"{name.replace('_', ' ')} {percent(share)}" for share, name in shares)
        whole = "customers’ lost time" if by_customers else "feeder downtime"
        lines.append(f"Share of {whole} in the whole log: {parts}.{_without_ends(classes)}")
    if by_customers and not headline.has_indices:
        lines.append(NO_CUSTOMERS_SERVED)
    return lines


def _on_ordinary_days(headline: Headline) -> list[Judgement]:
    """A note for when SAIDI without major event days did not change in the same way as the whole SAIDI.

    It is given only under IEEE 1366, because saidi_changes uses those rules.
    """
    parts = headline.queries("why_changed", period=str(headline.this_year.span.last.year))
    if headline.return_name or parts.is_empty():
        return []
    ordinary = parts.filter(split="conditions", part="ordinary days").row(0, named=True)
    mood = change(ordinary["saidi_minutes"], ordinary["saidi_minutes_before"]).mood
    overall = headline.this_year.change("saidi").mood
    words = {"good": "better", "bad": "worse", "even": "about the same"}[mood]
    is_told = overall in ("good", "bad") and mood != overall
    return [Judgement(mood, f"Without major event days such as storms, SAIDI is {words}.")] * is_told


def _verdicts(headline: Headline) -> tuple[list[Judgement], str]:
    if not headline.queries.run["outages"]:
        return [], ""
    year = headline.this_year
    return [
        year.verdict(),
        *year.gravest_prospect(),
        *_on_ordinary_days(headline),
    ], f"{year.span}. {headline}"


def _with_nothing_to_do(queries: Queries) -> str:
    if 2 * queries("tested")["tested"].item() >= queries.run["feeders"]:
        return "Nothing stands out."
    return "Most feeders have too little history to tell whether anything is wrong."


def summarise(headline: Headline) -> Summary:
    """Builds the summary that the report's first screen, the terminal and the morning message share.

    A part that raises an error is left out, and the summary's `faults` names it.
    """
    queries = headline.queries
    faults, unused = Faults(), left_out(queries)
    attempt = faults.attempt
    cautions, warnings = attempt(
        "the list of doubts and warnings", lambda: cautions_and_warnings(queries), lambda _: ([], [])
    )
    event = attempt("the news of the latest event", lambda: recent_event(headline), lambda _: None)
    verdicts, basis = attempt("the verdict", lambda: _verdicts(headline), lambda _: ([], ""))
    watched = attempt("the list of feeders to watch", lambda: feeders_to_watch(queries), lambda _: [])
    to_do, otherwise = attempt(
        "the list of things to do",
        lambda: (jobs_of(queries, unused + cautions, event, watched), _with_nothing_to_do(queries)),
        lambda _: ([], "An error in Feederlife stopped this list."),
    )
    return Summary(
        event,
        unused,
        cautions,
        verdicts,
        basis,
        tiles_of(headline, faults),
        watched,
        to_do,
        otherwise,
        attempt("the overview of the log", lambda: _overview(headline), lambda _: []),
        attempt("the news since the last report", lambda: since_last_report(headline), lambda _: []),
        warnings,
        faults.messages,
    )


def by_topic(summary: Summary) -> dict[str, list[str]]:
    verdict = " ".join(map(str, summary.verdicts))
    topics = {
        **({summary.event.headline: summary.event.lines} if summary.event else {}),
        "Read this first": [*summary.faults, *chain(*(each.lines for each in summary.cautions))],
        "Figures": [*filter(None, (verdict, summary.basis)), *map(str, summary.tiles), *summary.overview],
        "Feeders to watch, by their unplanned outages in the last 12 months": [*map(str, summary.watched)],
        "What to do": [*map(str, summary.to_do)] or [summary.otherwise],
        "Since the last report": [*map(str, summary.since_last_report)],
        "Warnings": summary.warnings,
    }
    return {topic: lines for topic, lines in topics.items() if lines}


def _published_topics(project: Project) -> dict[str, list[str]]:
    with published_queries(project) as queries:
        return by_topic(summarise(Headline(queries)))


def published_summary(project: Project) -> list[str]:
    """Returns the summary of the current publication as lines of text, for the terminal and the morning message."""
    topics = Faults().attempt(
        "the summary", lambda: _published_topics(project), lambda message: {"Read this first": [message]}
    )
    parts = (["", topic, *(f"  - {line}" for line in lines)] for topic, lines in topics.items())
    return [
        "",
        project.settings.report.title,
        *chain(*parts),
        "",
        f"Warehouse: {project.published_database}",
        f"Report:    {project.report}",
    ]
