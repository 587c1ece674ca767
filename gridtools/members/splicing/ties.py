"""Runs that are to be spliced alike, as one row for the solver. Knows no geometry.

A tied row has only the sites that all its runs have, and a member in it reaches no further than in any of them. So it
keeps whatever limits their own rows have.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...units import FloatArray, IndexArray, Mask
from .congruence import SAME_POSITION, Motion
from .paths import Problem, Row

Placing = tuple[int, Motion]  # a run's index, and where the tied row's positions lie on that run


class Tie(NamedTuple):
    """One row that stands for several runs, or for several parts of one."""

    row: Row
    sites: dict[int, IndexArray]  # by a run's index: (part, site), its own site for each of the row's
    ends_at_splice: bool = False  # the row is half of an open run, which is spliced in its middle

    def spread(self, chosen: IndexArray) -> dict[int, IndexArray]:
        """Each run's own sites, for these of the row."""
        if self.ends_at_splice:
            chosen = np.append(chosen, self.row.size - 1)
        return {index: np.unique(sites[:, chosen]) for index, sites in self.sites.items()}


class _Shared(NamedTuple):
    """The sites that several placings have in common."""

    positions: FloatArray  # rising
    sites: IndexArray  # (placing, site)
    reaches: FloatArray  # m: the longest member that all can have from each

    def where(self, kept: Mask) -> _Shared:
        """Only these sites."""
        return _Shared(self.positions[kept], self.sites[:, kept], self.reaches[kept])


def perimeter(ring: Row) -> float:
    """The length once round, in metres."""
    return float(ring.positions[ring.size] - ring.positions[0])


def whole_tie(rows: Sequence[Row], placings: Sequence[Placing]) -> Tie | None:
    """For runs that are spliced alike from end to end. None if they share too few sites."""
    first = rows[placings[0][0]]
    return _tie(rows, placings, _shared(rows, placings), perimeter(first) if first.is_ring else None)


def ring_tie(
    rows: Sequence[Row], placings: Sequence[Placing], repeats: int, grid_of_sites: tuple[float, float] | None = None
) -> Tie | None:
    """For rings whose splices repeat so many times on the way round.

    With `grid_of_sites`, a position and a pitch, they lie only at whole pitches from that position.
    """
    period = perimeter(rows[placings[0][0]]) / repeats
    parts = []
    for index, motion in placings:
        parts += [(index, motion._replace(shift=motion.shift + part * period)) for part in range(repeats)]
    shared = _shared(rows, parts)
    kept = shared.positions < period - SAME_POSITION
    if grid_of_sites is not None:
        origin, pitch = grid_of_sites
        kept &= (shared.positions - origin + SAME_POSITION) % pitch < 2 * SAME_POSITION
    return _tie(rows, parts, shared.where(kept), period)


def folded_tie(rows: Sequence[Row], placings: Sequence[Placing], has_middle_splice: bool) -> Tie | None:
    """For open runs that are spliced the same from both ends. `placings` hold each run both ways round."""
    shared = _shared(rows, placings)
    if len(shared.positions) < 2:
        return None
    middle = (shared.positions[0] + shared.positions[-1]) / 2
    to_middle = middle - shared.positions
    # The row ends with the first site that is not short of the middle.
    last = int(np.argmax(to_middle < SAME_POSITION))
    kept = np.arange(len(to_middle)) <= last
    if has_middle_splice:
        if to_middle[last] < -SAME_POSITION:
            return None
        tie = _tie(rows, placings, shared.where(kept), None)
        return tie and tie._replace(ends_at_splice=True)
    # The member that crosses the middle runs on as far again.
    crosses = shared.reaches > 2 * to_middle - SAME_POSITION
    reaches = np.where(crosses, np.inf, np.minimum(shared.reaches, to_middle - 2 * SAME_POSITION))
    return _tie(rows, placings, shared._replace(reaches=reaches).where(kept), None)


def tied_problem(problem: Problem, ties: Sequence[Tie]) -> Problem:
    """The problem with a row for each tie. Two sites clash if any that they stand for do."""
    tie_of = {index: number for number, tie in enumerate(ties) for index in tie.sites}
    clashing: dict[tuple[int, int], Mask] = {}
    for index, number in tie_of.items():
        for other in problem.neighbours[index]:
            other_number = tie_of.get(other, -1)
            if other_number > number:
                found = tied_clashes(problem, ties[number], index, ties[other_number], other)
                clashing[number, other_number] = found | clashing.get((number, other_number), False)
                clashing[other_number, number] = clashing[number, other_number].T
    neighbours: list[list[int]] = [[] for _ in ties]
    for number, other_number in sorted(clashing):
        neighbours[number].append(other_number)

    def clashes(first: int, first_sites: IndexArray, second: int, second_sites: IndexArray) -> Mask:
        return clashing[first, second][first_sites][:, second_sites]

    return Problem([tie.row for tie in ties], neighbours, clashes)


def tied_clashes(problem: Problem, tie: Tie, index: int, other_tie: Tie, other: int) -> Mask:
    """Which sites (n, m) of two ties clash on these two of their runs."""
    sites = tie.sites[index]
    other_sites = other_tie.sites[other]
    clashing = problem.clashes(index, sites.ravel(), other, other_sites.ravel())
    return np.asarray(clashing.reshape(*sites.shape, *other_sites.shape).any(axis=(0, 2)))


def _shared(rows: Sequence[Row], placings: Sequence[Placing]) -> _Shared:
    index, motion = placings[0]
    first = rows[index]
    positions = motion.sense * (first.positions[: first.size] - motion.shift)
    if first.is_ring:
        positions = (positions + SAME_POSITION) % perimeter(first) - SAME_POSITION
    positions = np.sort(positions)

    is_shared = np.ones(len(positions), dtype=bool)
    reaches = np.full(len(positions), np.inf)
    all_sites = []
    for index, motion in placings:
        row = rows[index]
        wanted = motion.shift + motion.sense * positions
        if row.is_ring:
            wanted = (wanted - row.positions[0]) % perimeter(row) + row.positions[0]
        nearest = np.searchsorted((row.positions[1:] + row.positions[:-1]) / 2, wanted)
        is_shared &= np.abs(row.positions[nearest] - wanted) < SAME_POSITION
        all_sites.append(nearest % row.size)
        reaches = np.minimum(reaches, _reaches(row, motion.sense)[all_sites[-1]])
    return _Shared(positions, np.array(all_sites), reaches).where(is_shared)


def _reaches(row: Row, sense: int) -> FloatArray:
    """The longest member from each site, forwards or backwards."""
    if sense == 1:
        return (row.positions[row.furthest] - row.positions)[: row.size]
    earliest = np.searchsorted(row.furthest, np.arange(len(row.positions)))
    return (row.positions - row.positions[earliest])[-row.size :]


def _tie(rows: Sequence[Row], placings: Sequence[Placing], shared: _Shared, period: float | None) -> Tie | None:
    """A ring's row if it has a `period`. None if no chain of members gets along it."""
    count = len(shared.positions)
    if count < (2 if period is None else 1):
        return None
    laps = 1 if period is None else 2
    positions = shared.positions if period is None else np.append(shared.positions, shared.positions + period)
    sites = np.arange(len(positions))
    furthest = np.searchsorted(positions, positions + np.tile(shared.reaches, laps) + SAME_POSITION) - 1
    furthest = np.minimum.accumulate(np.minimum(furthest, sites + count)[::-1])[::-1]
    if (furthest[:-1] <= sites[:-1]).any():
        return None

    def of_each(name: str) -> FloatArray:
        """A row's values (placing, site)."""
        own_rows = [rows[index] for index, _ in placings]
        values = [np.broadcast_to(getattr(row, name), row.positions.shape) for row in own_rows]
        return np.tile([own[own_sites] for own, own_sites in zip(values, shared.sites)], laps)

    row = Row(
        positions=positions,
        furthest=furthest,
        broken=of_each("broken").max(axis=0).astype(int),
        cost=of_each("cost").mean(axis=0),
        preference=of_each("preference")[0],
        short_length=rows[placings[0][0]].short_length,
        is_ring=period is not None,
        cramped=of_each("cramped").max(axis=0),
    )
    indices = np.array([index for index, _ in placings])
    return Tie(row, {index: shared.sites[indices == index] for index in dict.fromkeys(indices.tolist())})
