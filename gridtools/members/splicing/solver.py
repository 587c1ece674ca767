"""Choosing the splices of all runs together.

An integer program first finds how many of the runs that have little choice must take an extra splice, which raises the
lower bound. All runs then negotiate for sites, as nets do in the PathFinder router (McMurchie and Ebeling, 1995).
A small problem that this leaves unproved is solved exactly.
"""

from __future__ import annotations

from collections.abc import Set as AbstractSet
from typing import NamedTuple

import numpy as np

from ...units import FloatArray, IndexArray
from .paths import CLASH, EVENNESS, SPLICE, Problem, best_path, clash_counts, price_of

_FIRST_ROUNDS = 2  # of negotiation, which end most contests without an integer program
_LATER_ROUNDS = 12
_ROUNDS_HELD = 2  # for which the runs that the integer program placed do not move
_IMPROVING_ROUNDS = 6
_MOST_SITES_EXACT = 700
# Where members are only a few bays long, clashes remain whatever is done, and to prove that takes many seconds.
_FEW_CLASHING_RUNS = 2
_MOST_SITES_CROWDED = 150


class SpliceSolution(NamedTuple):
    """The splices of all runs."""

    chosen: list[IndexArray]  # each row's sites
    lower_bound: int  # the sum of each run's least number of splices, were it alone
    optimal: bool  # proved to break the fewest rules with the fewest splices


def solve(problem: Problem, may_be_exact: bool = True) -> SpliceSolution:
    """The best splices that can be found within limits of size, so that they do not depend on the machine's speed."""
    rows = problem.rows
    alone = [best_path(row, np.zeros(row.size)) for row in rows]
    spliced_runs = [index for index, sites in enumerate(alone) if len(sites)]
    chosen, least_price = _staggered(problem, alone, spliced_runs)
    _improve(problem, chosen, spliced_runs)

    price = price_of(problem, chosen, spliced_runs)
    optimal = price < least_price + SPLICE / 2
    is_crowded = sum(_has_clash(problem, chosen, index) for index in spliced_runs) > _FEW_CLASHING_RUNS
    most_sites = _MOST_SITES_CROWDED if is_crowded else _MOST_SITES_EXACT
    is_small = sum(rows[index].size for index in spliced_runs) <= most_sites
    if may_be_exact and is_small and (not optimal or any(rows[index].cost.any() for index in spliced_runs)):
        from .exact import solve_exactly  # scipy.optimize is slow to load

        exact = solve_exactly(problem, spliced_runs)
        if exact is not None:
            optimal = True
            _improve(problem, exact, spliced_runs)
            if price_of(problem, exact, spliced_runs) < price:
                chosen = exact
    return SpliceSolution(chosen, sum(map(len, alone)), optimal)


def _staggered(problem: Problem, alone: list[IndexArray], spliced_runs: list[int]) -> tuple[list[IndexArray], float]:
    """Sites that clash little, from those that each run would take alone; and a price that no answer is much under."""
    without_neighbours = problem._replace(neighbours=[()] * len(alone))
    least_price = price_of(without_neighbours, alone, spliced_runs)
    chosen = list(alone)
    allowed_counts = [len(sites) for sites in alone]
    contested = _negotiate(problem, chosen, allowed_counts, set(spliced_runs), _FIRST_ROUNDS)
    if not contested:
        return chosen, least_price

    from .tight_runs import place_tight_runs  # scipy.optimize is slow to load

    placed = set()
    for index, sites in place_tight_runs(problem, alone, contested).items():
        if sites is None:
            allowed_counts[index] += 1
            least_price += SPLICE
        else:
            chosen[index] = sites
            placed.add(index)
    _negotiate(problem, chosen, allowed_counts, set(spliced_runs), _LATER_ROUNDS, placed)
    return chosen, least_price


def _negotiate(
    problem: Problem,
    chosen: list[IndexArray],
    allowed_counts: list[int],
    waiting: set[int],
    rounds: int,
    held: AbstractSet[int] = frozenset(),
) -> set[int]:
    """Make contested sites dearer until the runs keep out of each other's way. Returns those that still clash.

    It changes `chosen`. No run takes more splices than it is allowed. Those `held` move only once the rest have tried.
    """
    surcharges: list[FloatArray] = [np.zeros(row.size) for row in problem.rows]
    for round_number in range(rounds):
        movable = waiting - held if round_number < _ROUNDS_HELD else waiting
        contested = set()
        for index in sorted(movable):
            if not _has_clash(problem, chosen, index):
                continue
            counts = clash_counts(problem, chosen, index)
            chosen[index] = best_path(problem.rows[index], CLASH * counts + surcharges[index], allowed_counts[index])
            if counts[chosen[index]].any():
                contested |= _surcharge_clashes(problem, chosen, index, surcharges)
        waiting = contested
    return waiting


def _has_clash(problem: Problem, chosen: list[IndexArray], index: int) -> bool:
    sites = chosen[index]
    return any(problem.clashes(index, sites, other, chosen[other]).any() for other in problem.neighbours[index])


def _surcharge_clashes(
    problem: Problem, chosen: list[IndexArray], index: int, surcharges: list[FloatArray]
) -> set[int]:
    """On both sides of each of a run's clashes, surcharge the sites that would repeat it. Returns the runs involved."""
    involved = set()
    for other in problem.neighbours[index]:
        clashing = problem.clashes(index, chosen[index], other, chosen[other])
        if not clashing.any():
            continue
        involved |= {index, other}
        for run, rival, rival_clashes in ((index, other, clashing.any(axis=0)), (other, index, clashing.any(axis=1))):
            all_sites = np.arange(problem.rows[run].size)
            would_clash = problem.clashes(run, all_sites, rival, chosen[rival][rival_clashes])
            surcharges[run] += CLASH / 2 * would_clash.any(axis=1)
    return involved


def _improve(problem: Problem, chosen: list[IndexArray], runs: list[int]) -> None:
    """Give each run in `chosen` its best answer to its neighbours, until none gains much by moving."""
    waiting = {index for index in runs if len(chosen[index])}
    for _ in range(_IMPROVING_ROUNDS):
        disturbed: set[int] = set()
        for index in sorted(waiting):
            old_sites = chosen[index]
            old_price = price_of(problem, chosen, [index])
            chosen[index] = best_path(problem.rows[index], CLASH * clash_counts(problem, chosen, index))
            if np.array_equal(old_sites, chosen[index]):
                continue
            gain = old_price - price_of(problem, chosen, [index])
            if gain < 0:
                chosen[index] = old_sites
            elif gain > EVENNESS:
                disturbed.update(other for other in problem.neighbours[index] if len(chosen[other]))
        waiting = disturbed
