"""What each project is worth, and the order in which to fund them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from feederlife.core.groups import FloatArray
from feederlife.core.results import MISSING_INPUT, OK, quiet
from feederlife.planning.projects import Programme, Project

Row = dict[str, Any]


def annuity(rate: float, years: float) -> float:
    """The present value of a payment of 1 at the end of each year, for `years` years at the discount `rate`."""
    return (1 - (1 + rate) ** -years) / rate if rate else years


@dataclass(frozen=True)
class Costs:
    capital: float
    yearly: float
    life: float
    discount_rate: float

    @classmethod
    def of(cls, project: Project, discount_rate: float) -> "Costs":
        """Adds up the capital costs and the yearly costs of a proposed investment, which may have several rows.

        Its life is the shortest that its rows give, or NaN. The capital is NaN if no cost of either kind is given, and
        zero if only a yearly cost is.
        """
        capital, yearly, lives = map(project.given, ("capital_cost", "yearly_cost", "life_years"))
        return cls(
            sum(capital) if capital or yearly else np.nan,
            sum(yearly),
            min(lives, default=0) or np.nan,
            discount_rate,
        )

    @property
    def each_year(self) -> float:
        return self.capital / annuity(self.discount_rate, self.life) + self.yearly

    def present_value(self, yearly_saving: float) -> float:
        return (yearly_saving - self.yearly) * annuity(self.discount_rate, self.life) - self.capital


def _money(saving: FloatArray) -> float:
    """Adds the lost sales and the customers' losses that are saved. The result is NaN if neither has a price."""
    return np.nan if np.isnan(saving[3:]).all() else float(np.nansum(saving[3:]))


def _note(project: Project, costs: Costs, saving: FloatArray, cautions: list[str]) -> tuple[str, str | None]:
    origin = project.rows[0]["origin"]
    if np.isnan(costs.each_year):
        return (
            MISSING_INPUT,
            f"{origin}: to be ranked, the project needs life_years, and capital_cost or yearly_cost",
        )
    if np.isnan(saving[1]) and np.isnan(saving[4]):
        return (
            MISSING_INPUT,
            f"{origin}: to be ranked, the project needs the customer counts and durations of its feeder's failures",
        )
    notes = {
        "by itself, the project saves no customer-minutes": saving[1] <= 0,
        "the costs on its rows are added": max(
            len(project.given(name)) for name in ("capital_cost", "yearly_cost")
        )
        > 1,
        "its rows differ in life_years, so the shortest is used": len(set(project.given("life_years"))) > 1,
    }
    return OK, "; ".join([*(note for note, applies in notes.items() if applies), *cautions]) or None


def _by_itself(costs: Costs, saving: FloatArray, customers: float) -> Row:
    interruptions, minutes, energy, sales, losses = saving
    return {
        "customer_interruptions_saved": interruptions,
        "customer_minutes_saved": minutes,
        "customers_served": customers or None,
        # Subtracting from zero avoids a negative zero.
        "saifi_change": 0 - interruptions / customers,
        "saidi_minutes_change": 0 - minutes / customers,
        "energy_kwh_change": 0 - energy,
        "lost_sales_change": 0 - sales,
        "customer_losses_change": 0 - losses,
        "cost_per_customer_minute": costs.each_year / minutes if minutes > 0 else None,
        "net_present_value": costs.present_value(_money(saving)),
        "utility_net_present_value": costs.present_value(sales),
    }


def _in_order(
    savings: dict[Project, FloatArray], costs: dict[Project, Costs], programme: Programme, budget: float
) -> dict[Project, Row]:
    """Ranks the projects greedily, by benefit-cost ratio.

    It chooses the best project that fits the budget, calculates the others' benefits again, and repeats. The benefit is
    money if customers' losses are priced for every project, and otherwise customer-minutes.
    """
    projects, is_priced = list(savings), not any(np.isnan(saving[4]) for saving in savings.values())

    def merit(project: Project) -> float:
        benefit = np.nan_to_num(_money(savings[project]) if is_priced else savings[project][1])
        return float(benefit / max(costs[project].each_year, 1e-9))

    def row(project: Project, spent: float | None) -> Row:
        return {
            "rank": len(ranked) + 1,
            # With no budget and no prices there is no rule for where to stop, so `is_chosen` is NULL.
            "is_chosen": spent is not None if is_priced or budget < np.inf else None,
            "added_customer_minutes_saved": savings[project][1],
            "added_net_present_value": costs[project].present_value(_money(savings[project])),
            "cumulative_capital_cost": spent,
        }

    ranked: dict[Project, Row] = {}
    merits, capital = (
        np.array([merit(each) for each in projects]),
        np.array([costs[each].capital for each in projects]),
    )
    reach, is_open, spent = (
        [programme.reach(each) for each in projects],
        np.ones(len(projects), dtype=bool),
        0.0,
    )
    # The merit must be above 1 if the benefit is money, because 1 means a net present value of zero. Otherwise it must
    # be above 0.
    while (fits := is_open & (spent + capital <= budget * (1 + 1e-12)) & (merits > is_priced)).any():
        best = int(np.argmax(np.where(fits, merits, -np.inf)))
        is_open[best], spent = False, spent + capital[best]
        ranked[projects[best]] = row(projects[best], spent)
        programme.add(projects[best])
        for other in np.flatnonzero(is_open):
            if reach[other] & reach[best]:
                savings[projects[other]] = programme.saving(projects[other])
                merits[other] = merit(projects[other])
    for other in sorted(np.flatnonzero(is_open), key=lambda each: -merits[each]):
        ranked[projects[other]] = row(projects[other], None)
    return ranked


@quiet
def project_options(
    projects: list[Project],
    programme: Programme,
    *,
    customers: float,
    discount_rate: float,
    budget: float | None,
) -> list[Row]:
    """Returns the rows of `project_options`. A figure that is missing from a row, or is NaN, is unknown.

    `customers` is the number that the whole system serves.
    """
    costs = {project: Costs.of(project, discount_rate) for project in projects}
    rows, savings = dict[Project, Row](), {}
    for project, own in costs.items():
        rows[project] = {
            "project": project.name,
            "basis": project.basis,
            "capital_cost": own.capital,
            "yearly_cost": own.yearly,
            "life_years": own.life,
        }
        if reason := programme.obstacle(project):
            rows[project] |= {"status": MISSING_INPUT, "reason": reason}
        else:
            savings[project] = programme.saving(project)
            status, note = _note(project, own, savings[project], programme.cautions(project))
            rows[project] |= _by_itself(own, savings[project], customers) | {"status": status, "reason": note}
    usable = {project: saving for project, saving in savings.items() if rows[project]["status"] == OK}
    ranked = _in_order(usable, costs, programme, np.inf if budget is None else budget)
    return [rows[project] | ranked[project] for project in ranked] + [
        rows[each] for each in rows if each not in ranked
    ]
