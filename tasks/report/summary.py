"""The findings in sentences, for the report and the command line alike."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import polars as pl

from schemas.audit import PROBLEMS
from schemas.project import Project
from tasks.progress import plural
from tasks.report.promises import short_runs, targets_at_risk
from tasks.text import listed
from warehouse.publication.query import Findings, published_findings

EXPLAINED_AT_MOST = 4
# The warnings that come before the figures, with what each puts in doubt.
DOUBTED_BY = {
    "log_is_kept_as_before": "Recent figures",
    "causes_are_classified": "Recent figures",
    "register_is_logged": "The indices",
}
MANY_REJECTED, MANY_WITHOUT_ENDS = 0.2, 0.1


@dataclass(frozen=True)
class Summary:
    # What must be read before the figures.
    cautions: list[str]
    overview: list[str]
    changes: list[str]
    to_do: list[str]
    warnings: list[str]


def explained(finding: dict[str, Any]) -> str:
    """A row of trend_findings as a clause: the size of the change, and what drives it."""
    drivers = [
        f"{name} that changed most: {finding[f'driving_{name}']}"
        for name in ("causes", "components")
        if finding[f"driving_{name}"]
    ]
    return "; ".join([finding["finding"][0].lower() + finding["finding"][1:], *drivers])


def _cautions(findings: Findings) -> list[str]:
    questions, lines = findings("questions"), []
    rejected, first_reason = findings("rejected_outages").row(0)
    unplanned = (
        findings("classes").filter(pl.col("outage_class").is_in(["forced", "upstream"]))["outages"].sum()
    )
    if rejected and not unplanned:
        lines.append(
            "No unplanned row could be used: every one that the log has is among the "
            f"{plural(rejected, 'row')} rejected "
            f"({first_reason}). The count of failures means nothing until those are mended: see rejected_rows."
        )
    elif rejected > MANY_REJECTED * (unplanned + rejected):
        lines.append(
            f"{plural(rejected, 'outage row')} could not be used, beside {unplanned:,} unplanned that could "
            f"({first_reason}). Failures and indices may be far too low: see rejected_rows."
        )
    if questions.height:
        affected = "; ".join(questions["affects"].unique(maintain_order=True))
        lines.append(
            f"Provisional until {plural(questions.height, 'question')} about the input "
            f"{'is' if questions.height == 1 else 'are'} answered: {affected}."
        )
        lines += [f"{text} {answers}" for text, answers in questions.select("text", "answers").rows()]
    return lines


def _without_ends(classes: pl.DataFrame) -> str:
    """Planned work nearly always has an end, and faults often lack one."""
    shares = classes.select(
        "outage_class", share=pl.col("unknown_ends").cast(float) / pl.col("outages").cast(float)
    )
    parts = [
        f"{share:.0%} of {name.replace('_', ' ')}"
        for name, share in shares.rows()
        if share > MANY_WITHOUT_ENDS
    ]
    return f" Many outages have no end, so that is rough: {', '.join(parts)}." if parts else ""


def _overview(findings: Findings) -> list[str]:
    run, classes = findings.run, findings("classes")
    lines = [
        f"{plural(run['outages'], 'outage row')} on {plural(run['feeders'], 'feeder')}; "
        f"{plural(run['failures'], 'failure')} from {run['window_start']} to {run['as_of']}; "
        f"{plural(run['rejected_rows'], 'row')} rejected."
    ]
    if not run["outages"]:
        lines = [
            f"No outage log, so only registers and tests are analysed, as of {run['as_of']}; "
            f"{plural(run['rejected_rows'], 'row')} rejected."
        ]
    by_customers = bool(classes["customer_minutes"].sum())
    lost = classes["customer_minutes" if by_customers else "hours"].fill_null(0)
    if lost.sum():
        shares = sorted(zip(lost / lost.sum(), classes["outage_class"]), reverse=True)
        parts = ", ".join(f"{name.replace('_', ' ')} {share:.0%}" for share, name in shares)
        whole = "customers’ lost time" if by_customers else "feeder downtime"
        lines.append(f"Share of {whole}: {parts}.{_without_ends(classes)}")
    for trend in findings("system_trend").to_dicts():
        span = "over the years" if trend["kind"] == "long_run" else "lately"
        lines.append(
            f"System, {span}: {explained(trend) if trend['verdict'] else 'cannot tell, because ' + trend['reason']}."
        )
    path = findings("critical_path")
    if path.height:
        lines.append(f"Most failures: {', then '.join(f'{level} {name}' for level, name in path.rows())}.")
    return lines


def _news(findings: Findings) -> list[str]:
    run, lines = findings.run, []
    since = run["previous_as_of"] or run["as_of"] - timedelta(7)
    largest = [
        f"{row['Feeder']} on {row['Day']} ({', '.join(filter(None, [row['Cause'] and row['Cause'][:50], _size(row)]))})"
        for row in findings("largest_outages", since=since, most=3).to_dicts()
    ]
    if largest:
        lines.append(f"Largest unplanned outages since {since}: {'; '.join(largest)}.")
    if len(still_out := findings("still_out")["outage"]):
        lines.append(f"Still out, or with no end logged: {listed(still_out)}.")
    return lines


def _size(outage: dict[str, Any]) -> str:
    if outage["Customer-hours"] is not None:
        return f"{'an estimated ' * bool(outage['Note'])}{outage['Customer-hours']:,.0f} customer-hours"
    return "end unknown" if outage["Hours"] is None else f"{outage['Hours']:,.1f} hours"


def _to_review(findings: Findings) -> list[str]:
    outages, held, first = findings("queue").row(0)
    return (
        [f"Review {plural(outages, 'outage')}, of which {held:,} held. The largest is {first}"]
        if outages
        else []
    )


def estimate_note(indices: dict[str, Any]) -> str:
    """For a row of reliability_indices: how far it rests on estimates. Empty if it is all as logged."""
    notes = [
        f"{label} is {indices[f'{name}_as_logged'] or 0:,.{digits}f} as logged"
        + (
            f", and likely between {indices[f'{name}_lower']:,.{digits}f} and {indices[f'{name}_upper']:,.{digits}f}"
            if indices[name] is not None
            else ""
        )
        for label, name, digits in (("SAIDI", "saidi_minutes", 0), ("SAIFI", "saifi", 2))
        if indices[f"{name}_as_logged"] != indices[name]
    ]
    share = indices["estimated_share"]
    opening = (
        [f"{f'{share:.0%}' if share >= 0.01 else 'Under 1%'} of the customer-minutes are estimated"]
        if share
        else []
    )
    return f"{'; '.join([*opening, *notes])}." if notes else ""


def why_changed(parts: pl.DataFrame) -> str | None:
    """One period's rows of saidi_changes, the largest first, as a sentence."""
    if parts.is_empty():
        return None
    total, by = (
        parts.filter(split="total").row(0, named=True),
        dict(parts.filter(split="conditions")["part", "change_minutes"].rows()),
    )
    digits = int(total["saidi_minutes"] < 100)
    factor, size = parts.filter(split="factor")["part", "change_minutes"].row(0)
    factor = (
        factor
        if size > 0
        else {"more": "fewer", "larger": "smaller", "longer": "shorter"}[factor.split()[0]] + " outages"
    )
    return (
        f"SAIDI from {total['first_day']} to {total['last_day']} is "
        f"{total['saidi_minutes']:,.{digits}f} minutes, against "
        f"{total['saidi_minutes_before']:,.{digits}f} a year earlier: {by['events']:+z,.{digits}f} "
        "from storms and other events, and "
        f"{by['ordinary days']:+z,.{digits}f} on ordinary days, where the largest part is {factor} "
        f"({size:+z,.{digits}f})."
    )


def _against_last_year(findings: Findings) -> list[str]:
    if sentence := why_changed(findings("why_changed", period=None)):
        return [sentence]
    years = findings("year_to_date").to_dicts()
    if len(years) < 2:
        return []
    now, before = years
    figures = [
        f"{label} {now[name]:,.0f}{unit} against {before[name]:,.0f} ({now[name] / before[name] - 1:+z.0%})"
        for name, label, unit in (
            ("failures", "failures", ""),
            ("saidi", "SAIDI", " minutes"),
            ("ordinary", "SAIDI without major events", ""),
        )
        if now[name] is not None and before[name]
    ]
    return (
        [
            f"{now['first_day'].year} to date, against the same days of "
            f"{before['first_day'].year}: {'; '.join(figures)}."
        ]
        if figures
        else []
    )


def _changes(findings: Findings) -> list[str]:
    run, lines = (
        findings.run,
        [*short_runs(findings("short_runs")), *_news(findings), *_against_last_year(findings)],
    )
    lines += targets_at_risk(findings)
    since = f"since {run['previous_as_of']}"
    newly = findings("deteriorating").filter("is_new")["feeder"]
    tested, usual_reason = findings("tested").row(0)
    if len(newly):
        lines.append(
            f"{'Newly deteriorating' if run['previous_as_of'] else 'Deteriorating'}: {listed(newly)}."
        )
    elif tested:
        lines.append(
            f"No feeder has begun to deteriorate {since}."
            if run["previous_as_of"]
            else "No feeder is clearly deteriorating."
        )
    if run["feeders"]:
        others = f" For most of the others, {usual_reason}." if tested < run["feeders"] else ""
        lines.append(f"{tested:,} of {plural(run['feeders'], 'feeder')} could be tested for a trend.{others}")
    for now in findings("headline").to_dicts():
        if run["previous_as_of"]:
            added = (
                ""
                if now["new_saidi_minutes"] is None
                else f" and {now['new_saidi_minutes']:,.1f} minutes of SAIDI"
            )
            new_days = plural((run["as_of"] - run["previous_as_of"]).days, "new day")
            lines.append(f"{new_days} {since}: {plural(now['new_failures'], 'failure')}{added}.")
        figures = [
            f"{label} {now[name]:,.{digits}f}{unit}"
            + (
                ""
                if now[f"previous_{name}"] is None
                else f" ({now[name] - now[f'previous_{name}']:+z,.{digits}f} {since}, like for like)"
            )
            for label, name, digits, unit in (
                ("SAIFI", "saifi", 2, ""),
                ("SAIDI", "saidi_minutes", 0, " minutes"),
            )
            if now[name] is not None
        ]
        span = "so far (under 12 months)" if now["is_partial"] else "over the last 12 months"
        caveats = [
            note
            for note in (now["reason"] or "").split("; ")
            if not note.startswith(("CAIFI", "MAIFI", "ASIFI", "ENS", "some ends"))
        ]
        caveat = f" Note: {'; '.join(caveats)}." if any(caveats) else ""
        told = (
            f"Unplanned, {span}: {', '.join(figures)}.{caveat}" if figures else f"No indices: {caveats[0]}."
        )
        lines.append(f"{told} {estimate_note(now)}".rstrip())
    lines += (run["restated"] or "").splitlines()
    lines += [
        f"{row['Period']} was frozen with a SAIDI of {row['SAIDI as frozen']:,.2f} minutes, and now "
        f"has {row['SAIDI now']:,.2f}: "
        f"see its {plural(row['Restatements'], 'restatement')}."
        for row in findings("frozen")
        .drop_nulls(["SAIDI as frozen", "SAIDI now"])
        .filter(pl.col("Restatements") > 0)
        .head(2)
        .to_dicts()
    ]
    lines += [f"No major event days can be told: {reason}." for reason in findings("threshold")["reason"]]
    days = findings("major_event_days")["day"].cast(pl.String)
    if len(days):
        lines.append(
            f"Major event days {since if run['previous_as_of'] else 'in the last year'}: {listed(days)}."
        )
    return lines


def _to_do(findings: Findings) -> list[str]:
    lines = _to_review(findings)
    worse, actions = findings("deteriorating"), findings("actions")
    lines += [
        f"Look into {row['feeder']}: {explained(row)}." for row in worse.head(EXPLAINED_AT_MOST).to_dicts()
    ]
    if worse.height > EXPLAINED_AT_MOST:
        lines.append(f"Then look into {listed(worse['feeder'][EXPLAINED_AT_MOST:])}.")
    if worse.is_empty() and (rising := findings("system_trend").filter(verdict="deteriorating")).height:
        lines.append(f"Look into the system as a whole: {explained(rising.row(-1, named=True))}.")
    lines += [
        f"{action.capitalize()}: {kind} {asset}. {reason}"
        for action, kind, asset, reason in findings("worklist")
        .select("action", "asset_type", "asset_id", "reason")
        .head(3)
        .rows()
    ]
    if actions.height:
        lines.append(
            f"The whole worklist: {', '.join(f'{action} {count:,}' for action, count in actions.rows())}."
        )
    if (chosen := findings("chosen_projects")).height:
        opening = f"Fund, in this order, for {chosen['capital_cost'].sum():,.0f} of capital"
        lines.append(
            f"{opening if chosen['is_chosen'][0] else 'Projects, the most for their cost first'}: "
            f"{listed(chosen['project'])}."
        )
    return lines


def summarise(findings: Findings) -> Summary:
    cautions, to_do, warnings = _cautions(findings), _to_do(findings), []
    for name, details in findings("checks").filter(~pl.col("passed")).select("check_name", "details").rows():
        if name in DOUBTED_BY:
            cautions.append(f"{DOUBTED_BY[name]} are in doubt, because {PROBLEMS[name]}: {details}")
        else:
            warnings.append(f"{PROBLEMS[name]}: {details}")
    is_tested = 2 * findings("tested")["tested"].item() >= findings.run["feeders"]
    nothing = (
        "Nothing stands out."
        if is_tested
        else "Most feeders have too little history to tell whether anything is wrong."
    )
    if cautions:
        to_do.insert(0, "Settle the points about the input above, before acting on any figure.")
    return Summary(cautions, _overview(findings), _changes(findings), to_do or [nothing], warnings)


def published_summary(project: Project) -> list[str]:
    """As lines of text, for the terminal and the morning message alike."""
    with published_findings(project) as findings:
        summary = summarise(findings)
    lines = ["", project.settings.report.title, *(f"  ! {line}" for line in summary.cautions)]
    lines += [f"  {line}" for line in summary.overview]
    for heading, part in (
        ("What changed", summary.changes),
        ("What to do", summary.to_do),
        ("Warnings", summary.warnings),
    ):
        lines += ["", heading, *(f"  - {line}" for line in part)] if part else []
    return [*lines, "", f"Warehouse: {project.published_database}", f"Report:    {project.report}"]
