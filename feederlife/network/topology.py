"""The network as a spanning tree from its sources, with the loops that each section lies on."""

from dataclasses import dataclass

import numpy as np

from feederlife.groups import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Topology:
    """Nodes have places in depth-first order, so all that a node supplies is the range [place, stop).

    Place 0 stands for every source. `loops` has a bit for each independent loop through a section:
    a set of sections cuts the network exactly when their bits cancel, and a radial section has none.
    """

    place: IntArray  # by node; -1 when no source reaches it
    parent: list[int]  # by place
    section_above: list[int]  # by place
    stop: list[int]  # by place
    place_below: list[int]  # by section; -1 outside the tree
    loops: list[int]  # by section

    @classmethod
    def build(cls, is_source: BoolArray, ends: IntArray, is_closed: BoolArray) -> "Topology":
        """`ends` has the two node numbers of each section."""
        root = len(is_source)
        merged = np.where(is_source, root, np.arange(root))
        pairs = merged[ends].tolist()
        neighbours: list[list[tuple[int, int]]] = [[] for _ in range(root + 1)]
        for section in np.flatnonzero(is_closed).tolist():
            a, b = pairs[section]
            neighbours[a].append((b, section))
            neighbours[b].append((a, section))

        place, place_below, loops = [-1] * (root + 1), [-1] * len(pairs), [0] * len(pairs)
        parent: list[int] = []
        section_above: list[int] = []
        closing: list[int] = []
        stack = [(root, -1, -1)]
        while stack:
            node, above, section = stack.pop()
            if place[node] >= 0:
                closing.append(section)
                continue
            place[node] = len(parent)
            parent.append(above)
            section_above.append(section)
            if section >= 0:
                place_below[section] = place[node]
            stack.extend((other, place[node], edge) for other, edge in neighbours[node] if place[other] < 0)

        crossing, stop = [0] * len(parent), list(range(1, len(parent) + 1))
        for bit, section in enumerate(closing):
            loops[section] = 1 << bit
            for node in pairs[section]:
                crossing[place[node]] ^= 1 << bit
        for below in range(len(parent) - 1, 0, -1):
            above = parent[below]
            loops[section_above[below]] = crossing[below]
            crossing[above] ^= crossing[below]
            stop[above] = max(stop[above], stop[below])
        return cls(np.array(place)[merged], parent, section_above, stop, place_below, loops)

    def __len__(self) -> int:
        return len(self.parent)


def spread_over(size: int, first: IntArray, stop: IntArray, amount: FloatArray) -> FloatArray:
    """For each place, the total of the amounts whose range [first, stop) holds it."""
    changes = np.bincount(first, amount, size + 1) - np.bincount(stop, amount, size + 1)
    return np.cumsum(changes[:size].astype(np.longdouble)).astype(float)
