"""What a symmetrical layout of splices is judged by: how many different members it makes, and whether it is worse."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...units import IndexArray
from .congruence import Kind, Motion
from .paths import Problem, Row, member_lengths
from .ties import perimeter

Chosen = Mapping[int, IndexArray]  # the sites of each spliced run, by its index

_COST_RISE = 0.0513  # the share by which the mean cost and that of the dearest splice may rise
_COST_SLACK = 0.0013  # and a little more, as the analysis rounds its costs
_CRAMPED_SLACK = 0.01  # in its price, for rounding
_STEP = 0.002137  # m, to which members' places are rounded when they are counted


class Faults(NamedTuple):
    """Of some runs' splices. Symmetry may add to none of these."""

    too_long: int  # members
    broken: int  # rules, but for the stagger
    clashes: int
    splices: int
    short: int  # members
    cramped: float
    mean_cost: float
    greatest_cost: float

    def are_within(self, others: Faults) -> bool:
        """Whether each is no worse than the other's, but for a little slack on the cost."""
        limits = others._replace(
            cramped=others.cramped + _CRAMPED_SLACK,
            mean_cost=others.mean_cost * (1 + _COST_RISE) + _COST_SLACK,
            greatest_cost=others.greatest_cost * (1 + _COST_RISE) + _COST_SLACK,
        )
        return all(value <= limit for value, limit in zip(self, limits))


def faults(problem: Problem, chosen: Chosen, group: Collection[int]) -> Faults:
    """Of the runs in `group`, with their clashes among themselves and with all others."""
    too_long = broken = clashes = short = 0
    cramped = 0.0
    for index in group:
        row = problem.rows[index]
        sites = chosen[index]
        bounds = _bounds(row, sites)
        too_long += int((bounds[1:] > row.furthest[bounds[:-1]]).sum())
        broken += int(row.broken[sites].sum())
        short += int((member_lengths(row, sites) < row.short_length).sum())
        cramped += float(np.broadcast_to(row.cramped, row.positions.shape)[sites].sum())
        for other in problem.neighbours[index]:
            if other in chosen and (other > index or other not in group):
                clashes += int(problem.clashes(index, sites, other, chosen[other]).sum())
    costs = np.concatenate([problem.rows[index].cost[chosen[index]] for index in group])
    mean_cost = float(costs.sum()) / max(len(costs), 1)
    return Faults(too_long, broken, clashes, len(costs), short, cramped, mean_cost, float(costs.max(initial=0)))


def type_count(rows: Sequence[Row], chosen: Chosen, kinds: Sequence[Kind]) -> int:
    """How many different members the runs of these kinds are parted into."""
    count = 0
    for kind in kinds:
        count += len({piece for index in kind for piece in _pieces(rows[index], chosen[index], kind[index])})
    return count


def _bounds(row: Row, sites: IndexArray) -> IndexArray:
    """The sites at which the members start and end."""
    if row.is_ring:
        return np.append(sites, sites[0] + row.size)
    return np.concatenate([[0], sites, [row.size - 1]])


def _pieces(row: Row, sites: IndexArray, motions: Sequence[Motion]) -> list[tuple[int, int]]:
    """Each member's length, and the first place on the first run of its kind at which such a piece could start."""
    positions = row.positions[_bounds(row, sites)]
    senses, shifts = np.array(motions).T[..., None]
    on_first = senses * (positions - shifts)
    starts = np.minimum(on_first[:, 1:], on_first[:, :-1]) + _STEP / 3
    if row.is_ring:
        starts %= perimeter(row)
    steps = np.floor(np.array([starts.min(axis=0), np.diff(positions)]) / _STEP).astype(int)
    return list(zip(*steps.tolist()))
