"""Who loses supply, and for how long, when a radial section fails: protection, isolation and transfer."""

from dataclasses import dataclass

import numpy as np

from feederlife.core.groups import BoolArray, FloatArray, IntArray
from feederlife.network.topology import Topology

PROTECTIVE = ("breaker", "fuse")
ISOLATING = (*PROTECTIVE, "disconnect")


@dataclass(frozen=True, eq=False)
class Zones:
    """A zone is what lies between isolating devices. It is named by the first place it cuts off."""

    sections: IntArray  # the radial ones; the next two arrays follow this one
    zone: IntArray
    tripped: IntArray  # the place below the device that clears the fault
    zone_of_place: list[int]  # -1 on a source or a mesh
    upper_zone: dict[int, int]


def find_zones(tree: Topology, devices: list[str | None], from_places: list[int]) -> Zones:
    """A section that leaves a source or a mesh is taken to have a breaker there."""
    zone_at, tripped_at = [-1] * len(tree), [-1] * len(tree)
    upper_zone: dict[int, int] = {}
    found: list[int] = []
    for place in range(1, len(tree)):
        section, above = tree.section_above[place], tree.parent[place]
        if tree.loops[section]:
            continue
        device, zone, tripped = devices[section], zone_at[above], tripped_at[above]
        if zone < 0:
            zone = tripped = place
        elif device in ISOLATING:
            upper_zone[place] = zone
        zone_at[place] = place if device in ISOLATING else zone
        tripped_at[place] = place if device in PROTECTIVE else tripped
        # A device at the far end guards what follows, but not its own section.
        is_guarded = from_places[section] == above
        found += (section, zone_at[place], tripped_at[place]) if is_guarded else (section, zone, tripped)
    sections, zones, trips = np.array(found, dtype=np.int64).reshape(-1, 3).T
    return Zones(sections, zones, trips, zone_at, upper_zone)


def transfer_hours(tree: Topology, zones: Zones, ties: list[tuple[float, int, int]]) -> dict[int, float]:
    """For each zone that a tie can supply while the zone above is isolated, the hours until it does.

    `ties` holds (hours to close, place, place).
    """
    hours: dict[int, float] = {}
    settled: set[int] = set()
    reached: dict[tuple[int, int], int] = {}
    top_zone: dict[int, int] = {}
    for zone, above in zones.upper_zone.items():
        top_zone[zone] = top_zone.get(above, above)
    ties = sorted(ties)
    for number, (closing, *ends) in enumerate(ties):
        for near, far in (ends, ends[::-1]):
            zone, walked = zones.zone_of_place[near], []
            # A tie within one feeder is walked in full, to find the zone where its two sides meet.
            top = top_zone.get(zone, zone)
            is_internal = top <= far < tree.stop[top]
            while zone in zones.upper_zone and (is_internal or zone not in settled):
                above = zones.upper_zone[zone]
                if above <= far < tree.stop[above]:
                    reached[number, near] = zone
                    break
                hours.setdefault(zone, closing)
                walked.append(zone)
                zone = above
            else:
                # All above has its fastest tie now, so later walks stop here.
                settled.update(walked)

    # A tie between two branches of one zone passes supply on from whichever branch has it.
    links = [
        (reached.get((n, a), -1), reached.get((n, b), -1), closing) for n, (closing, a, b) in enumerate(ties)
    ]
    links = [
        link
        for link in links
        if min(link[:2]) >= 0 and zones.upper_zone[link[0]] == zones.upper_zone[link[1]]
    ]
    for _ in links:
        offers = [
            (to, max(hours[via], closing))
            for a, b, closing in links
            for via, to in ((a, b), (b, a))
            if via in hours and max(hours[via], closing) < hours.get(to, np.inf)
        ]
        if not offers:
            break
        hours.update(sorted(offers, key=lambda offer: -offer[1]))
    return hours


@dataclass(frozen=True, eq=False)
class Effects:
    """Pieces that add up, over the places in [first, stop), to each section's effect on them."""

    section: IntArray
    first: IntArray
    stop: IntArray
    is_interruption: BoolArray
    hours: FloatArray


def radial_effects(
    tree: Topology, zones: Zones, transfers: dict[int, float], repair: FloatArray, switching: FloatArray
) -> Effects:
    """All below the tripped device wait for isolation; the zone and all below it then wait for the
    repair, except the branches that a tie takes over."""
    stop = np.array(tree.stop)
    repair = repair[zones.sections]
    isolation = np.fmin(switching[zones.sections], repair)
    branches = np.array(sorted(transfers, key=zones.upper_zone.__getitem__), dtype=np.int64)
    uppers = np.array([zones.upper_zone[branch] for branch in branches.tolist()], dtype=np.int64)
    left, right = (np.searchsorted(uppers, zones.zone, side=side) for side in ("left", "right"))
    failed = np.repeat(np.arange(len(repair)), right - left)
    which = np.arange(len(failed)) - np.repeat(np.cumsum(right - left) - right, right - left)
    closing = np.array([transfers[branch] for branch in branches.tolist()])[which]
    saved = repair[failed] - np.clip(closing, isolation[failed], repair[failed])
    first = np.concatenate([zones.tripped, zones.zone, branches[which]])
    return Effects(
        section=np.concatenate([zones.sections, zones.sections, zones.sections[failed]]),
        first=first,
        stop=stop[first],
        is_interruption=np.arange(len(first)) < len(repair),
        hours=np.concatenate([isolation, repair - isolation, -saved]),
    )
