"""Formats figures for readers, and describes a change or the outlook for a target in words."""

from typing import Any, NamedTuple

from tasks.progress import plural

# A change of less than this share is called "about the same".
LEAST_CHANGE = 0.02
# Two periods are not compared if more than this share of either one's days is missing from the log.
MOST_MISSING = 0.05
MOST_DECIMALS = 6


class Judgement(NamedTuple):
    # One of good, bad, warning, even and unknown. report.css gives each its mark and colour.
    mood: str
    words: str
    detail: str = ""

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.words, self.detail)))


def shown(value: float, least_decimals: int = 0, unlike: float | None = None) -> str:
    """Formats a number with about three significant digits, and enough decimals to differ from `unlike`."""
    own = (
        0 if value % 1 == 0 or abs(value) >= 100 else 1 if abs(value) >= 10 else 2 if abs(value) >= 0.1 else 3
    )
    decimals = max(own, least_decimals)
    for other in (0.0, unlike):
        while (
            other not in (None, value)
            and decimals < MOST_DECIMALS
            and f"{value:.{decimals}f}" == f"{other:.{decimals}f}"
        ):
            decimals += 1
    return f"{value:,.{decimals}f}"


def percent(share: float) -> str:
    """Formats a share as a percentage. A share close to 0% or 100% is written as "under 1%" or "over 99%"."""
    return "under 1%" if 0 < share < 0.005 else "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def change(now: float, before: float, *, more_is_better: bool = False) -> Judgement:
    if abs(now - before) <= LEAST_CHANGE * before:
        return Judgement("even", "About the same as last year")
    size = f"{abs(now / before - 1):.0%} {'more' if now > before else 'less'}" if before else "there was none"
    if before and now >= 3 * before:
        size = f"{now / before:,.1f} times as much"
    is_better = (now > before) == more_is_better
    return Judgement(
        "good" if is_better else "bad", f"{'Better' if is_better else 'Worse'} than last year", size
    )


def against_last_year(name: str, now: dict[str, Any], before: dict[str, Any]) -> Judgement:
    """Says how the figure `name` compares with last year's, or why the two cannot be compared.

    `now` and `before` are results of `system_figures`, for the same days of the two years.
    """
    if before[name] is None:
        return Judgement("unknown", "Last year’s figure is not known")
    if any(each["missing_days"] > MOST_MISSING * each["days"] for each in (now, before)):
        missing = plural(now["missing_days"] + before["missing_days"], "day")
        return Judgement("unknown", "Not comparable with last year", f"the log lacks {missing}")
    return change(now[name], before[name])


def prospect(chance_of_missing: float | None) -> tuple[str, str]:
    """Describes the chance of missing a target, as a rating and the words that complete "The target ...".

    The rating is "good", "warning", "bad" or "unknown", and decides the colour in the report.
    """
    if chance_of_missing is None:
        return "unknown", "cannot be judged yet"
    if chance_of_missing in (0, 1):
        return ("bad", "is missed") if chance_of_missing else ("good", "is met")
    steps = (
        (0.9, "bad", "will almost certainly be missed"),
        (0.6, "bad", "is likely to be missed"),
        (0.25, "warning", "is at risk"),
        (0.1, "good", "is likely to be met"),
        (0.0, "good", "will almost certainly be met"),
    )
    return next((mood, words) for least, mood, words in steps if chance_of_missing >= least)


def outlook(target: dict[str, Any]) -> Judgement:
    """The outlook for a target, from a row of the query `all_targets` or `year_targets`."""
    chance = target["probability"]
    mood, words = prospect(chance)
    detail = "" if chance in (None, 0, 1) else f"{chance:.0%} risk"
    return Judgement(mood, f"The target of {target['target']:,.12g} {words}", detail)
