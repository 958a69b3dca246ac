"""The network with some projects' changes made, solved again by the same engine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from feederlife.core.groups import FloatArray, IntArray
from feederlife.core.results import stacked
from feederlife.network.load_points import solve_load_points
from feederlife.network.model import Network
from feederlife.network.radial import ISOLATING
from feederlife.planning.costs import Prices

# A row of the projects input.
Change = dict[str, Any]
DEVICES = ("none", *ISOLATING, "tie")
FIGURES = ("switching_hours", "repair_hours", "success_probability")
CHANGES = ("device", "from_node", "to_node", "rate_factor", *FIGURES)
# The branch number of a change in a mesh. Such a change can affect every radial branch.
EVERY_BRANCH = 0

c = pl.col


def _is_chosen(change: Change) -> pl.Expr:
    names = ["section"] if change["section"] else [name for name in ("feeder", "component") if change[name]]
    return pl.all_horizontal(
        c("section").is_not_null(), *(c(name).eq_missing(change[name]) for name in names)
    )


def _changed(sections: pl.DataFrame, change: Change) -> pl.DataFrame:
    if change["from_node"] and change["section"] not in sections["section"]:
        tie = {name: change[name] for name in ("from_node", "to_node", *FIGURES)}
        return stacked(
            [
                sections,
                pl.DataFrame(tie | {"section": change["section"] or change["origin"], "device": "tie"}),
            ]
        )
    new = {name: pl.lit(change[name]) for name in FIGURES if change[name] is not None}
    if change["device"]:
        new |= {name: pl.lit(change[name]) for name in ("device", "success_probability")}
    if change["rate_factor"] is not None:
        new["failures_per_year"] = c("failures_per_year") * change["rate_factor"]
    return sections.with_columns(
        **{name: pl.when(_is_chosen(change)).then(value).otherwise(name) for name, value in new.items()}
    )


@dataclass(frozen=True, eq=False)
class NetworkStudy:
    """Solves the network with projects' changes. `bands` has each feeder's service band, which decides its tariff."""

    network: Network
    prices: Prices
    bands: Mapping[str, str | None]
    _solved: dict[tuple[str, ...], FloatArray] = field(default_factory=dict)

    @cached_property
    def points(self) -> pl.DataFrame:
        return solve_load_points(self.network, self.prices.curves)

    @cached_property
    def branch_of_place(self) -> IntArray:
        """The radial branch of each place, identified by the branch's first place.

        One extra entry at the end, -1, is for a node with no supply.
        """
        tree, branches = self.network.tree, [EVERY_BRANCH]
        for place in range(1, len(tree)):
            branches.append(
                EVERY_BRANCH
                if tree.loops[tree.section_above[place]]
                else branches[tree.parent[place]] or place
            )
        return np.array([*branches, -1])

    def branches(self, change: Change) -> set[int]:
        """Returns the branches that a change affects.

        Changes on different branches do not alter each other's benefit.
        """
        network, tree = self.network, self.network.tree
        if change["from_node"]:
            ends = network.nodes.filter(c("node").is_in([change["from_node"], change["to_node"]]))[
                "place"
            ].to_numpy()
        else:
            chosen = network.sections.select(_is_chosen(change).arg_true()).to_series().to_list()
            if any(tree.loops[section] for section in chosen):
                return {EVERY_BRANCH}
            ends = network.end_places[chosen].ravel()
        return set(self.branch_of_place[ends].tolist()) - {EVERY_BRANCH} or {EVERY_BRANCH}

    def obstacle(self, change: Change) -> str | None:
        sections, ends = self.network.sections, [change["from_node"], change["to_node"]]
        if sections.is_empty() or self.points.is_empty():
            return "the project changes the network, so it needs a sections file and a nodes file"
        if change["device"] not in (None, *DEVICES):
            return f'device "{change["device"]}" is not one of {", ".join(DEVICES)}'
        if (change["device"] or any(ends)) and not sections["device"].count():
            return (
                "the sections file lists no devices to compare the project with. Give today's devices first"
            )
        if any(ends) and change["section"] not in sections["section"]:
            if change["device"] not in (None, "tie") or not all(ends) or change["switching_hours"] is None:
                return "a new section must be a tie, with from_node, to_node and switching_hours"
            supplied = self.network.nodes.filter(c("place") >= 0)["node"]
            if unknown := [end for end in ends if end not in supplied]:
                return f'node "{unknown[0]}" is not a supplied node of the network'
        elif change["device"] and not change["section"]:
            return "the row gives a device but no section. Name the section to put it on"
        elif sections.filter(_is_chosen(change)).is_empty():
            named = change["section"] or " ".join(filter(None, (change["feeder"], change["component"])))
            return f'no section matches "{named}". Check it against the sections file'
        branches, flawed = self.branches(change), self.points.drop_nulls("reason")
        touched = flawed.filter(
            np.isin(self.branch_of_place[flawed["place"].to_numpy()], list(branches))
            | (EVERY_BRANCH in branches)
        )
        return f"the network is incomplete there: {touched['reason'][0]}" if touched.height else None

    def yearly(self, changes: Sequence[Change]) -> FloatArray:
        """Returns the yearly losses after these changes are made in order, with shape (load point, measure).

        The measures are customers interrupted, customer-minutes, energy in kWh, lost sales and customers' losses.
        """
        key = tuple(change["origin"] for change in changes)
        if key not in self._solved:
            sections = self.network.sections
            for change in changes:
                sections = _changed(sections, change)
            points = solve_load_points(self.network.with_sections(sections), self.prices.curves)
            bands = points["feeder"].replace_strict(self.bands, default=None, return_dtype=pl.String)
            customers = c("customers").fill_null(0)
            self._solved[key] = points.select(
                interruptions=customers * c("failures_per_year"),
                minutes=customers * c("unavailability_hours_per_year") * 60,
                energy="ens_kwh",
                sales=c("ens_kwh") * self.prices.tariffs(bands),
                losses="customer_losses",
            ).to_numpy()
        return self._solved[key]
