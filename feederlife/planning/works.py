"""Estimates whether work lowered a feeder's failures, by the empirical Bayes before-after method (Hauer, 1997).

Work goes to the worst feeders. Those were partly unlucky, so they would improve even without it (regression to the
mean). The failures to expect without the work therefore come from the feeder's earlier rate, shrunk toward that of
similar feeders. The feeders that had no work (the peers) show whether the later weeks were better or worse for
everyone, and whether the shrinking was too strong or too weak.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from scipy import stats

from feederlife.core.groups import HOURS_PER_YEAR, BoolArray, FloatArray, IntArray
from feederlife.core.results import MISSING_INPUT, OK, TOO_FEW, finite, quiet, stacked
from feederlife.forecasting.pooling import features, prior_rates
from feederlife.forecasting.spread import Prediction
from feederlife.log.counts import WEEK, DailyCounts
from feederlife.log.outage_log import SYSTEM, UNSPECIFIED, day_number

# At most this many weeks are used before the work, and at most this many after it.
MOST_WEEKS = 104
# The weeks of log that are needed before the work.
FEWEST_BEFORE = 26
# The weeks of log that are needed after the work.
FEWEST_AFTER = 13
# The number of feeders with failures but no work that are needed for comparison.
FEWEST_PEERS = 10
# The prior standard deviation of the correction that the peers make to the empirical Bayes weight.
WEIGHT_ERROR = 0.2
SUMS = (
    "works",
    "failures_before",
    "failures_after",
    "expected_failures",
    "unchanged",
    "clustered",
    "own_variance",
    "shared_error",
)

c = pl.col


def expected_after(shape: Any, rate: Any, failures: Any, years_before: Any, years_after: Any) -> Any:
    """The failures to expect without the work: the posterior mean rate under a gamma prior, times the years after."""
    return years_after * (shape + failures) / (rate + years_before)


def rate_ratio(observed: Any, expected: Any, variance: Any, dispersion: Any) -> tuple[Any, Any, Any]:
    """Returns the bias-corrected ratio of observed to expected failures, and its 95% bounds.

    `variance` is the variance of `expected`. `dispersion` is a count's variance divided by its mean.
    """
    doubt, count = variance / expected**2, observed / dispersion + 0.5
    bounds = (
        count * dispersion / expected * stats.f.ppf(side, 2 * count, 2 / doubt) for side in (0.025, 0.975)
    )
    ratio = observed / expected / (1 + doubt)
    return ratio, np.minimum(next(bounds), ratio), next(bounds)


def _weekly_dispersions(failures: FloatArray, pace: FloatArray) -> FloatArray:
    """Returns each week's dispersion: the variance of the feeders' counts, over the variance that chance would give.

    A storm that hit only some feeders gives its week a high dispersion, and so a low weight.
    """
    share = pace / pace.sum(axis=1, keepdims=True)
    expected = failures.sum(axis=1, keepdims=True) * share
    seen, by_chance = ((failures - expected) ** 2).sum(axis=0), (expected * (1 - share)).sum(axis=0)
    return np.maximum((seen + 10) / (by_chance + 10), 1)


@dataclass(frozen=True, eq=False)
class _Weeks:
    """The failures, and the energised time in years, each with shape (feeder, week)."""

    failures: FloatArray
    years: FloatArray
    feeders: pl.DataFrame

    @cached_property
    def design(self) -> FloatArray:
        return features(self.feeders)

    def compare(
        self, treated: IntArray, is_peer: BoolArray, before: slice, after: slice
    ) -> pl.DataFrame | None:
        """Returns each `treated` feeder's failures before and after its work, and those to expect without the work.

        The rows also have the terms of that expectation's variance (see SUMS). `before` and `after` are ranges of
        weeks. `is_peer` marks the feeders with no work. The result is None if too few of those failed in either range.
        """
        x, y = (self.failures[:, span].sum(axis=1) for span in (before, after))
        busy = (self.failures[is_peer].sum(axis=0) + 0.5) / np.maximum(self.years[is_peer].sum(axis=0), 1e-9)
        pace = self.years * np.where(self.years[is_peer].any(axis=0), busy, 0)
        t, u = (pace[:, span].sum(axis=1) for span in (before, after))
        is_peer = is_peer & (t > 0) & (u > 0)
        if min((x[is_peer] > 0).sum(), (y[is_peer] > 0).sum()) < FEWEST_PEERS:
            return None
        seen = t > 0
        weight = 1 / _weekly_dispersions(self.failures[seen, before], pace[seen, before])
        record, length, prior = self.failures[:, before] @ weight, pace[:, before] @ weight, np.ones(len(x))
        prior[seen], spread = prior_rates(self.design[seen], record[seen], length[seen], 1.0)
        shrunk = expected_after(1 / spread, 1 / (spread * prior), record, length, u)

        # The peers had no work partly because they were lucky, so they too are compared with their own shrunk rates.
        scale = y[is_peer].sum() / shrunk[is_peer].sum()
        shrunk, prior = scale * shrunk, scale * prior * u
        peers = Prediction(shrunk[is_peer], np.zeros(is_peer.sum()), x.sum() / record.sum())
        clustering, wandering = peers.spread([peers.evidence(y[is_peer])])
        terms = np.column_stack([shrunk, prior - shrunk])
        weighted = terms[is_peer].T / (clustering * peers.mean + wandering * peers.mean**2)
        covariance = np.linalg.inv(weighted @ terms[is_peer] + np.diag([0, WEIGHT_ERROR**-2]))
        own = terms[treated]
        expected = np.maximum(own @ covariance @ weighted @ y[is_peer], 0.1 * shrunk[treated])
        total = own.sum(axis=0)
        return pl.DataFrame(
            {
                "works": 1,
                "failures_before": x[treated],
                "failures_after": y[treated],
                "expected_failures": expected,
                "unchanged": (x * self.years[:, after].sum(axis=1) / self.years[:, before].sum(axis=1))[
                    treated
                ],
                "clustered": clustering * expected,
                "own_variance": wandering * expected**2,
                # All these works share the error of the peers' fit, so their standard errors are added, and not their
                # variances.
                "shared_error": np.sqrt(total @ covariance @ total) * expected / expected.sum(),
            }
        )


def _with_spans(works: pl.DataFrame, counts: DailyCounts, edges: IntArray) -> pl.DataFrame:
    """Adds the weeks before each work, [first, stop), and the weeks after it, [resume, end).

    Only whole weeks are used, and neither range reaches into another work on the same feeder.
    """
    window, weeks = counts.fleet.window, len(edges) - 1
    rows = (
        works.join(counts.fleet.numbered, on="feeder", how="left")
        .with_columns(c("work").fill_null(UNSPECIFIED), began=c("started_on").fill_null(c("completed_on")))
        .sort("feeder", "began", "work", "completed_on")
    )
    began, ended = (
        rows.select(day_number(name, window)).to_series().to_numpy() for name in ("began", "completed_on")
    )
    rows = rows.with_columns(
        stop=np.searchsorted(edges, began, side="right") - 1,
        resume=np.searchsorted(edges, ended, side="right"),
    )
    return rows.with_columns(
        first=pl.max_horizontal(0, c("stop") - MOST_WEEKS, c("resume").cum_max().shift().over("feeder")),
        end=pl.min_horizontal(weeks, c("resume") + MOST_WEEKS, c("stop").shift(-1).over("feeder")),
    )


def _judged(rows: pl.DataFrame) -> pl.DataFrame:
    observed, expected, clustered, own, shared = (
        rows[name].cast(pl.Float64).to_numpy()
        for name in ("failures_after", "expected_failures", "clustered", "own_variance", "shared_error")
    )
    ratio, lower, upper = rate_ratio(observed, expected, own + shared**2, clustered / expected)
    verdict = (
        pl.when(c("rate_ratio_upper") < 1)
        .then(pl.lit("fewer_failures"))
        .when(c("rate_ratio_lower") > 1)
        .then(pl.lit("more_failures"))
        .when(c("status") == OK)
        .then(pl.lit("cannot_tell"))
    )
    rows = rows.with_columns(rate_ratio=ratio, rate_ratio_lower=lower, rate_ratio_upper=upper)
    return finite(rows.with_columns(plain_ratio=c("failures_after") / c("unchanged"))).with_columns(
        verdict=verdict
    )


@quiet
def work_effects(works: pl.DataFrame, counts: DailyCounts, energised: FloatArray) -> pl.DataFrame:
    """Returns the table `work_effects`.

    `energised` has the energised hours, with shape (feeder, week). The last week ends with the window.
    """
    edges = counts.fleet.window.spans_to_end(WEEK)
    weeks = _Weeks(counts.summed(edges), energised / HOURS_PER_YEAR, counts.fleet.feeders)
    rows, groups = _with_spans(works, counts, edges), []
    known = rows.drop_nulls("code")
    for (first, stop, resume, end), group in known.partition_by(
        "first", "stop", "resume", "end", as_dict=True
    ).items():
        before, after = slice(first, max(stop, first)), slice(resume, max(end, resume))
        is_seen = weeks.years[group["code"]] > 0
        is_long = (is_seen[:, before].sum(axis=1) >= FEWEST_BEFORE) & (
            is_seen[:, after].sum(axis=1) >= FEWEST_AFTER
        )
        short = (
            f"the comparison needs {FEWEST_BEFORE} weeks of log before the work and {FEWEST_AFTER} weeks after "
            "it, with no other work on the feeder"
        )
        groups.append(group.filter(~is_long).with_columns(status=pl.lit(TOO_FEW), reason=pl.lit(short)))
        if (group := group.filter(is_long)).height:
            is_peer = np.ones(len(energised), dtype=bool)
            is_peer[known.filter(c("resume") > first, c("stop") < end)["code"]] = False
            found = weeks.compare(group["code"].to_numpy(), is_peer, before, after)
            few = f"the comparison needs {FEWEST_PEERS} other feeders that had failures and no work"
            groups.append(
                group.with_columns(status=pl.lit(TOO_FEW), reason=pl.lit(few))
                if found is None
                else group.hstack(found).with_columns(status=pl.lit(OK))
            )
    unknown = pl.format('feeder "{}" is not in the register or the log. Check its spelling', "feeder")
    groups.append(rows.filter(c("code").is_null()).with_columns(status=pl.lit(MISSING_INPUT), reason=unknown))
    each = stacked([pl.DataFrame(schema=dict.fromkeys(SUMS, pl.Float64)), *groups]).sort(
        "feeder", "completed_on", "work"
    )
    each = each.with_columns(level=pl.lit("work"), reason=pl.format("{}: {}", "origin", "reason"))
    judged = each.filter(status=OK).with_columns(feeder=pl.lit(SYSTEM))
    pooled = [
        members.group_by("level", "work", "feeder", "status", maintain_order=True).agg(
            c(SUMS).cum_sum().last(), c("completed_on").max()
        )
        for members in (
            judged.with_columns(level=pl.lit("all"), work=pl.lit(SYSTEM)),
            judged.with_columns(level=pl.lit("kind")),
        )
    ]
    return _judged(stacked([*pooled, each])).select(
        "level",
        "work",
        "feeder",
        "completed_on",
        *SUMS[:4],
        "plain_ratio",
        "^rate_ratio.*$",
        "verdict",
        "status",
        "reason",
    )
