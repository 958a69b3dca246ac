"""A chart of the year-to-date figure on each day, with last year's, the target and the forecast."""

from datetime import timedelta
from typing import Any

import polars as pl

from tasks.report.charts import BLUE, GREY, RED, Figure, figure, trace
from tasks.report.figures import shown
from tasks.report.headline import Headline, Standing
from tasks.report.periods import Span
from tasks.report.watch_list import NOTABLE_ESTIMATE

LIGHT_BLUE = "rgba(0, 114, 178, 0.13)"
DARK_GREY = "#55616e"
# Labels are kept apart by this share of the chart's height.
LABEL_GAP = 0.085
# The title and the unit of each measure that can be plotted, in the order of preference.
TITLES = {
    "saidi": ("SAIDI through the year", "{} for each customer"),
    "customer_hours": ("Lost time through the year", "customer-hours"),
    "failures": ("Failures through the year", "failures"),
}


def _year_name(year: Span) -> str:
    return str(year.first.year) if year.first.year == year.last.year else f"{year.first.year}/{year.last:%y}"


def _running(days: pl.DataFrame, span: Span, years_back: int) -> pl.DataFrame:
    """The daily `value` for the same span `years_back` years earlier, with the dates moved into the span's own year."""
    own = span.years_before(years_back).of(days).drop_nulls("value")
    return own.select(pl.col("day").dt.offset_by(f"{years_back}y").cast(pl.String), "value").unique(
        "day", keep="last", maintain_order=True
    )


def _end_labels(labels: list[tuple[float, str, str]], top: float) -> list[Figure]:
    """Puts each value's words in the right margin, in its colour, and moves them apart where they would overlap."""
    placed, lowest = [], 0.0
    for value, words, colour in sorted(labels):
        height = max(value / top, lowest)
        lowest = height + LABEL_GAP
        place = {
            "x": 1,
            "y": height,
            "xref": "paper",
            "yref": "paper",
            "xanchor": "left",
            "yanchor": "middle",
        }
        placed.append(place | {"text": words, "showarrow": False, "font": {"color": colour}})
    return placed


def _plotted_measure(year: Standing) -> str:
    known = (name for name in TITLES if year.now.get(name) is not None and name in year.measures)
    return next(known, "failures")


def _year_to_date(headline: Headline, name: str) -> pl.DataFrame:
    """Returns the headline's rows of daily_sums, with `value`: the figure `name` for the year up to each day.

    The figure is customer-hours, failures, or otherwise SAIDI.
    """
    daily = {"customer_hours": pl.col("customer_minutes") / 60, "failures": pl.col("failures")}
    value = daily[name].cum_sum().over("year_start") if name in daily else pl.col("year_saidi")
    return headline.days.with_columns(value=value.cast(pl.Float64))


def _outlook_traces(ahead: dict[str, Any], today: str, so_far: float) -> list[Figure]:
    """The shaded range and the dotted line, from today to the year's end. `ahead` is a row of saidi_outlooks."""
    ends = [today, str(ahead["year_end"]), str(ahead["year_end"])]
    fan: Figure = {"fill": "toself", "fillcolor": LIGHT_BLUE, "line": {"width": 0}, "hoverinfo": "skip"}
    return [
        trace("Range", ends, [so_far, ahead["saidi_lower"], ahead["saidi_upper"]], BLUE, **fan),
        trace("Heading for", ends[:2], [so_far, ahead["saidi"]], BLUE, line={"dash": "dot"}),
    ]


def _label_at_today(words: str, today: str, so_far: float, days_gone: int) -> Figure:
    side = "right" if days_gone > 100 else "left"
    place = {"x": today, "y": so_far, "xanchor": side, "yanchor": "bottom", "yshift": 4}
    return place | {"text": words, "showarrow": False, "font": {"color": BLUE}, "bgcolor": "#ffffffcc"}


def running_chart(headline: Headline, year: Standing) -> Figure | None:
    name = _plotted_measure(year)
    days = _year_to_date(headline, name)
    first = days.filter(day=year.span.last)["year_start"].item()
    whole = Span(first, first.replace(year=first.year + 1) - timedelta(1))
    if (now := _running(days, year.span, 0)).is_empty():
        return None
    this_year, (today, so_far) = _year_name(whole), now.row(-1)
    ends = [str(whole.first), str(whole.last)]
    traces = [trace(this_year, now["day"].to_list(), now["value"], BLUE, line={"width": 3})]
    labels, top, note = [], so_far, ""
    if (before := _running(days, whole, 1)).height:
        last_year = _year_name(whole.years_before(1))
        traces.insert(0, trace(last_year, before["day"].to_list(), before["value"], GREY))
        labels.append((before["value"][-1], f"{last_year}: {shown(before['value'][-1])}", DARK_GREY))
    if name in year.targets:
        target = year.targets[name]["target"]
        traces.append(trace("Target", ends, [target] * 2, RED, line={"dash": "dash"}))
        labels.append((target, f"Target: {target:,.12g}", RED))
    is_running = name == "saidi" and headline.queries.run["as_of"] == year.span.last < whole.last
    for ahead in headline.queries("saidi_outlook").to_dicts() if is_running else ():
        traces += _outlook_traces(ahead, today, so_far)
        labels.append((ahead["saidi"], f"Heading for {shown(ahead['saidi'])}", BLUE))
        top = ahead["saidi_upper"]
        allows = ", allowing for the estimates" * ((year.now["estimated_share"] or 0) >= NOTABLE_ESTIMATE)
        note = f"There is an 80% chance that the year ends inside the shaded range{allows}."
    words = f"<b>{this_year}: {year.value(name) if name in year.measures else shown(so_far)}</b>"
    top = 1.12 * max([top, *(value for value, *_ in labels)]) or 1
    if (whole.last - year.span.last).days < 20:
        annotations = _end_labels([*labels, (so_far, words, BLUE)], top)
    else:
        days_gone = (year.span.last - whole.first).days
        annotations = [*_end_labels(labels, top), _label_at_today(words, today, so_far, days_gone)]
    title, unit = TITLES[name]
    chart = figure(
        title,
        traces,
        {"type": "date", "range": ends, "tickformat": "%b", "dtick": "M2", "tick0": ends[0]},
        {"title": {"text": unit.format(headline.time_unit)}, "range": [0, top], "tickformat": ","},
        annotations=annotations,
        showlegend=False,
        margin={"t": 10, "r": 118, "b": 25, "l": 50},
    )
    return chart | {"note": note}
