"""The splice problem, and one run's best answer to it. Knows no geometry: only sites in a row, and which pairs clash.

A site is a place where a run could be spliced, and an answer is the indices of the sites that are chosen.
In order of importance: few broken rules, few splices, few short members, room for plates, a low cost, even members.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Callable, NamedTuple

import numpy as np

from ...units import FloatArray, IndexArray, Mask

# Prices, against a cost of 0 to 1 for each splice.
BROKEN_RULE = 1.02e8  # a splice in a zone or near a node: a little worse than a clash
CLASH = 1e8  # two neighbours spliced in the same bay
SPLICE = 1e5
SHORT_MEMBER = 1e2
EVENNESS = 1e-3  # for a member of the greatest length; it goes as the square of the length

_LONGEST_OVER_SHORT = 5  # the greatest length is usually this many times that of a short member
_RING_STARTS_TRIED = 12
_COUNTS_WITHOUT_GAIN = 3  # more splices are tried until so many in a row do no better


@dataclass(frozen=True, eq=False)
class Row:
    """One run's sites, with a value for each in every array.

    An open run's ends are its first and last site. A ring's sites come twice over, so that every way round is a path
    from a site to its copy.
    """

    positions: FloatArray  # m along the axis
    furthest: IndexArray  # the last site that a member from each can end at; never falling
    broken: IndexArray  # how many rules a splice at each breaks
    cost: FloatArray  # from 0 to 1
    preference: FloatArray  # far smaller than the cost: decides between equals
    short_length: float  # m; a member under this is short
    is_ring: bool
    # The price of too little room for plates: 0, or over the cost and under a short member.
    cramped: FloatArray | float = 0.0

    @cached_property
    def prices(self) -> FloatArray:
        """The price of a splice at each site, but for clashes and the members' lengths."""
        return BROKEN_RULE * self.broken + SPLICE + self.cramped + self.cost + self.preference

    @property
    def size(self) -> int:
        """The number of sites, without a ring's copies."""
        return len(self.positions) // 2 if self.is_ring else len(self.positions)


class Problem(NamedTuple):
    """All runs, and how their splices bear on each other."""

    rows: Sequence[Row]
    neighbours: Sequence[Sequence[int]]  # for each row, those that it must be staggered against
    clashes: Callable[[int, IndexArray, int, IndexArray], Mask]  # (row, n sites, other row, m sites) to (n, m)


def best_path(row: Row, surcharges: FloatArray, most: int | None = None) -> IndexArray:
    """The cheapest sites for one run, with no more than `most` if that is given. Each site's price is surcharged."""
    prices = row.prices + np.resize(surcharges, len(row.positions))
    if row.is_ring:
        return _best_way_round(row, prices, most)
    _, sites = _cheapest_between(row, prices, 0, row.size - 1, most)
    return sites


def price_of(problem: Problem, chosen: Sequence[IndexArray], group: Sequence[int]) -> float:
    """The price of the splices of the rows in `group`, with their clashes among themselves and with all others."""
    in_group = set(group)
    total = 0.0
    for index in group:
        row = problem.rows[index]
        sites = chosen[index]
        total += float(row.prices[sites].sum())
        total += float(_member_prices(row, member_lengths(row, sites)).sum())
        for other in problem.neighbours[index]:
            if other > index or other not in in_group:
                total += CLASH * problem.clashes(index, sites, other, chosen[other]).sum()
    return float(total)


def clash_counts(problem: Problem, chosen: Sequence[IndexArray], index: int) -> FloatArray:
    """For each site of a row, how many of its neighbours' splices it clashes with."""
    sites = np.arange(problem.rows[index].size)
    counts = np.zeros(len(sites))
    for other in problem.neighbours[index]:
        if len(chosen[other]):
            counts += problem.clashes(index, sites, other, chosen[other]).sum(axis=1)
    return counts


def _best_way_round(row: Row, prices: FloatArray, most: int | None) -> IndexArray:
    """A ring's cheapest sites, by trying the most promising places for its first splice."""
    # Every way round has a splice within a member's length of any one site.
    sites_in_range = row.furthest[: row.size] - np.arange(row.size)
    tightest = int(sites_in_range.argmin())
    starts = np.arange(tightest + 1, row.furthest[tightest] + 1) % row.size

    def rank(start: int) -> tuple[float, int, float]:
        """Starts with fewer faults come first, then those that need fewer splices, then the cheaper."""
        faults = prices[start] // (SPLICE / 2)
        return faults, _fewest_round(row, start), prices[start]

    most_others = most and most - 1
    ways = []
    for start in sorted(starts.tolist(), key=rank)[:_RING_STARTS_TRIED]:
        price, others = _cheapest_between(row, prices, start, start + row.size, most_others)
        ways.append((price + prices[start], others, start))
    _, others, start = min(ways, key=lambda way: way[0])
    return np.sort(np.append(others, start) % row.size)


def _fewest_round(row: Row, start: int) -> int:
    """The least number of members that go round a ring from a site."""
    count = 0
    site = start
    while site < start + row.size:
        count += 1
        site = int(row.furthest[site])
    return count


def _cheapest_between(
    row: Row, prices: FloatArray, first: int, last: int, most: int | None
) -> tuple[float, IndexArray]:
    """The price and the sites of the best splices between two sites. Extra ones serve only to avoid faults."""
    # The kth splice from `first` lies no later than latest[k], and the kth from `last` no earlier than earliest[k].
    latest = [first]
    earliest = [last]
    while row.furthest[latest[-1]] < last:
        latest.append(int(row.furthest[latest[-1]]))
    fewest = len(latest) - 1
    greatest = last - first - 1 if most is None else max(most, fewest)

    best_price = np.inf
    best_sites: IndexArray = np.zeros(0, dtype=int)
    without_gain = 0
    for count in range(fewest, greatest + 1):
        while len(earliest) <= count:
            earliest.append(int(np.searchsorted(row.furthest, earliest[-1])))
        while len(latest) <= count:
            latest.append(min(int(row.furthest[latest[-1]]), last - 1))
        windows = [np.arange(max(earliest[count + 1 - k], first + k), latest[k] + 1) for k in range(1, count + 1)]
        if not all(map(len, windows)):
            break
        price, sites = _cheapest_in_windows(row, prices, first, windows, last)
        without_gain += 1
        if price < best_price:
            best_price = price
            best_sites = sites
            without_gain = 0
        if best_price < CLASH or without_gain >= _COUNTS_WITHOUT_GAIN:
            break
    return best_price, best_sites


def _cheapest_in_windows(
    row: Row, prices: FloatArray, first: int, windows: Sequence[IndexArray], last: int
) -> tuple[float, IndexArray]:
    """The price and the sites of the best path with one splice in each window, by dynamic programming."""
    totals: FloatArray = np.zeros(1)  # the least price up to each site of the previous window
    previous: IndexArray = np.array([first])
    best_predecessors = []
    for window in (*windows, np.array([last])):
        starts = previous[:, None]
        lengths = row.positions[window] - row.positions[starts]
        is_possible = (window > starts) & (window <= row.furthest[starts])
        candidates = np.where(is_possible, totals[:, None] + _member_prices(row, lengths), np.inf)
        best_predecessors.append(candidates.argmin(axis=0))
        totals = candidates.min(axis=0) + prices[window] * (window != last)
        previous = window

    sites = []
    place = 0
    for window, predecessors in zip(reversed(windows), reversed(best_predecessors)):
        place = predecessors[place]
        sites.append(window[place])
    return float(totals[0]), np.array(sites[::-1], dtype=int)


def member_lengths(row: Row, sites: IndexArray) -> FloatArray:
    """The lengths in metres of the members that splices at these sites make."""
    if row.is_ring:
        return np.diff(row.positions[np.append(sites, sites[0] + row.size)])
    ends = np.concatenate([[0], sites, [row.size - 1]])
    return np.diff(row.positions[ends])


def _member_prices(row: Row, lengths: FloatArray) -> FloatArray:
    unevenness = EVENNESS / _LONGEST_OVER_SHORT**2 * (lengths / row.short_length) ** 2
    return SHORT_MEMBER * (lengths < row.short_length) + unevenness
