"""Projects as the input lists them, and what each would save on top of those already chosen."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from feederlife.core.groups import FloatArray
from feederlife.core.results import quiet
from feederlife.planning.cause_outlook import MEASURES, CauseOutlook
from feederlife.planning.network_changes import CHANGES, EVERY_BRANCH, Change, NetworkStudy

# A saving below this share of the total is rounding error, and counts as zero.
DUST = 1e-9


@dataclass(frozen=True, eq=False)
class Project:
    name: str
    rows: list[Change]

    @property
    def removals(self) -> list[Change]:
        return [row for row in self.rows if row["share_removed"] is not None]

    @property
    def changes(self) -> list[Change]:
        return [row for row in self.rows if any(row[name] is not None for name in CHANGES)]

    @property
    def basis(self) -> str | None:
        return (
            "both"
            if self.removals and self.changes
            else "log"
            if self.removals
            else "network"
            if self.changes
            else None
        )

    def given(self, name: str) -> list[float]:
        return [row[name] for row in self.rows if row[name] is not None]


def read_projects(rows: pl.DataFrame) -> list[Project]:
    return [
        Project(str(name), own.to_dicts())
        for (name,), own in sorted(rows.partition_by("project", as_dict=True).items())
    ]


@dataclass(eq=False)
class Programme:
    """The projects chosen so far, and what another project would save in addition.

    The log and the network model describe the same faults. So if a project that is based on one of them saves a share
    of a feeder's lost time, a project that is based on the other has that much less to save.
    """

    outlook: CauseOutlook
    study: NetworkStudy
    # For each feeder, `_costs` has the yearly cost of each kind of fault, and `_left` has the share of it that the
    # chosen projects do not prevent.
    _costs: dict[str, FloatArray] = field(default_factory=dict)
    _left: dict[str, FloatArray] = field(default_factory=dict)
    # The changes made to the network, each with its branches.
    _changes: list[tuple[Change, set[int]]] = field(default_factory=list)

    def _row_obstacle(self, row: Change, project: Project) -> str | None:
        if row in project.removals:
            if row in project.changes:
                return (
                    "the row gives both share_removed and a change to the network, which would count one "
                    "benefit twice"
                )
            return (
                self.outlook.obstacle(row["feeder"], row["cause"])
                if row["feeder"]
                else "share_removed needs a feeder"
            )
        if row["cause"]:
            return "a cause needs share_removed, from 0 to 1 or with a % sign"
        if row in project.changes:
            return self.study.obstacle(row)
        is_only_a_cost = project.basis and not (row["feeder"] or row["section"] or row["component"])
        return (
            None
            if is_only_a_cost
            else "the row changes nothing. Give share_removed from 0 to 1, or a device, a time or rate_factor"
        )

    def obstacle(self, project: Project) -> str | None:
        """Returns why the project's benefit cannot be calculated, with the input row at fault, or None if it can."""
        for row in project.rows:
            if why := self._row_obstacle(row, project):
                return f"{row['origin']}: {why}"
        if project.changes:
            before, after = (np.isnan(self.study.yearly(changes)[:, 0]) for changes in ([], project.changes))
            if (after & ~before).any():
                return (
                    f"{project.changes[0]['origin']}: the project leaves load points with no supply, or "
                    "sections with no failure rate"
                )
        return None

    def cautions(self, project: Project) -> list[str]:
        """Returns the cautions of the feeders' forecasts that the project's saving depends on."""
        feeders = dict.fromkeys(row["feeder"] for row in project.removals)
        return [
            f'the saving is based on the forecast for "{feeder}": {caution}'
            for feeder in feeders
            if (caution := self.outlook.cautions[feeder])
        ]

    def _left_after(self, project: Project) -> dict[str, FloatArray]:
        left: dict[str, FloatArray] = {}
        for row in project.removals:
            feeder = row["feeder"]
            if feeder not in self._costs:
                self._costs[feeder] = self.outlook.yearly(feeder)
                self._left[feeder] = np.ones(len(self._costs[feeder]))
            left[feeder] = left.get(feeder, self._left[feeder]) * (
                1 - row["share_removed"] * self.outlook.matches(row["cause"])
            )
        return left

    def _left_by_network(self, feeder: str) -> FloatArray:
        if not self._changes:
            return np.ones(len(MEASURES))
        is_its = self.study.points["feeder"].eq_missing(feeder).to_numpy()
        now, at_first = (
            self.study.yearly(changes)[is_its].sum(axis=0)
            for changes in ([row for row, _ in self._changes], [])
        )
        return np.nan_to_num(now / at_first, nan=1, posinf=1)

    def _network_saving(self, project: Project, left: dict[str, FloatArray]) -> FloatArray:
        own = set().union(*map(self.study.branches, project.changes))
        earlier = [row for row, branches in self._changes if own & branches or EVERY_BRANCH in own | branches]
        before, after = self.study.yearly(earlier), self.study.yearly([*earlier, *project.changes])
        saved = np.where(np.abs(before - after) <= DUST * before, 0, before - after)
        for feeder in set(left) & set(self.study.points["feeder"]):
            share = np.nan_to_num(left[feeder] @ self._costs[feeder] / self._costs[feeder].sum(axis=0), nan=1)
            saved[self.study.points["feeder"].eq_missing(feeder).to_numpy()] *= share
        # A measure is unknown if it is unknown at any load point that benefits, or at every load point.
        gains = np.nan_to_num(saved).any(axis=1)
        return np.where(np.isnan(before).all(axis=0), np.nan, saved[gains].sum(axis=0))

    @quiet
    def saving(self, project: Project) -> FloatArray:
        """Returns what the project would save in a year, in addition to the projects already chosen.

        The entries are customers interrupted, customer-minutes, energy in kWh, lost sales and customers' losses.
        """
        left, saved = self._left_after(project), np.zeros(len(MEASURES))
        for feeder in left:
            saved += (self._left[feeder] - left[feeder]) @ self._costs[feeder] * self._left_by_network(feeder)
        return saved + self._network_saving(project, self._left | left) if project.changes else saved

    def add(self, project: Project) -> None:
        self._left |= self._left_after(project)
        self._changes += [(row, self.study.branches(row)) for row in project.changes]

    def reach(self, project: Project) -> set[str | None]:
        """Returns the feeders that a project affects, and None among them if it affects the network model.

        Two projects with nothing in common here do not change each other's savings.
        """
        feeders = {row["feeder"] for row in project.removals}
        is_modelled = project.changes or any(feeder in self.study.points["feeder"] for feeder in feeders)
        return feeders | ({None} if is_modelled else set())
