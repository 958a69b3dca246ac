"""Describes the effect of every failure as pieces that can be added up.

A radial section has a piece for each step of restoration. A mesh has pieces for each cut set.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from feederlife.core.damage import Curve, cost_per_kw
from feederlife.core.groups import FloatArray, IntArray
from feederlife.network import radial
from feederlife.network.cut_sets import Cuts, overlap
from feederlife.network.model import Network


class Pieces(NamedTuple):
    """The effects of failures on supply, split into parts ("pieces") that add up. Each array has an entry per piece.

    A failure of `section` happens `rate` times a year. For the nodes numbered [first, stop) in depth-first order (see
    `Topology`), it changes the outage from `instead_of` hours to `hours`. For a new interruption, `instead_of` is zero.
    """

    section: IntArray
    first: IntArray
    stop: IntArray
    # The interruptions per year that the piece adds. It is zero for a piece that only changes an outage's duration.
    frequency: FloatArray
    rate: FloatArray
    hours: FloatArray
    instead_of: FloatArray

    @property
    def downtime(self) -> FloatArray:
        return self.rate * (self.hours - self.instead_of)

    def cost(self, curve: Curve) -> FloatArray:
        """The cost per kW and year.

        Each failure is priced at its own duration, because a damage curve is not linear.
        """
        return self.rate * (cost_per_kw(curve, self.hours) - cost_per_kw(curve, self.instead_of))


def _radial_pieces(network: Network) -> Iterator[Pieces]:
    tree, sections, chances = network.tree, network.sections, network.chances
    devices, from_places = sections["device"].to_list(), network.end_places[:, 0].tolist()
    if not any(devices):
        # With no device described anywhere, only connectivity is known: each section clears its own faults.
        devices, from_places = (
            ["fuse"] * len(devices),
            [tree.parent[max(below, 0)] for below in tree.place_below],
        )
    zones = radial.find_zones(tree, devices, from_places)
    closing = network.figure("switching_hours").tolist()
    ties = [
        tie for tie in sections["device"].eq_missing("tie").arg_true() if network.end_places[tie].min() >= 0
    ]
    transfers = radial.find_transfers(
        tree,
        zones,
        [(closing[tie], *network.end_places[tie].tolist()) for tie in ties],
        chances[ties].tolist(),
    )
    repair, switching = network.figure("repair_hours"), sections["switching_hours"].to_numpy()
    fails, stop = 1 - np.append(chances, 1)[tree.section_above], np.array(tree.stop)
    for step in radial.radial_steps(zones, transfers, repair, switching, fails):
        section = zones.sections[step.failed]
        rate = network.figure("failures_per_year")[section] * step.chance
        yield Pieces(
            section,
            step.place,
            stop[step.place],
            rate * step.is_interruption,
            rate,
            step.hours,
            step.instead_of,
        )


def cut_figures(network: Network, cuts: Cuts) -> tuple[FloatArray, FloatArray]:
    names = ("failures_per_year", "repair_hours", "scheduled_outages_per_year", "scheduled_hours")
    return overlap(*(network.figure(name)[cuts.members] for name in names))


def _mesh_pieces(network: Network, cuts: Cuts) -> Pieces:
    """Returns the interruptions that these cut sets cause. A set's effect is divided equally among its sections."""
    order, (frequency, downtime) = cuts.members.shape[1], cut_figures(network, cuts)
    rate, hours = (
        np.repeat(each, order * order) for each in (frequency / order, np.nan_to_num(downtime / frequency))
    )
    first, stop = (np.tile(edge, order).ravel() for edge in (cuts.first, cuts.stop))
    return Pieces(np.repeat(cuts.members, order), first, stop, rate, rate, hours, np.zeros(len(rate)))


def all_pieces(network: Network, cuts: list[Cuts]) -> Pieces:
    parts = [*_radial_pieces(network), *(_mesh_pieces(network, group) for group in cuts[1:])]
    return Pieces(*(np.concatenate(column) for column in zip(*parts)))
