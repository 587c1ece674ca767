"""Splices for the whole grid: the rules put to the solver, and its answer read back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...grid.values import Grid
from ...settings import Settings
from ...units import FloatArray, IndexArray, Mask
from ..systems import Run
from .constraints import SpliceCost
from .paths import Problem, Row
from .sites import Sites, find_sites
from .solver import solve
from .stagger import StaggerRule, neighbouring_runs, other_layers
from .symmetry import with_symmetry

_SHORT_SHARE = 0.2  # of the length limit: a shorter member is avoided where that costs no splice
_PLATE_ROOM = 0.4513  # m of whole timber on each side of a splice
_LENGTH_TOLERANCE = 1e-9  # m

# Prices, against a cost of 0 to 1 for each splice. The first three are for lacking some share of the plates' room.
_ANY_LACK_PRICE = 2
_LACK_PRICE = 10
_LACK_SQUARED_PRICE = 30
_OFF_CENTRE_PRICE = 2e-5
_LATENESS_PRICE = 3e-6


class Placed(NamedTuple):
    """A splice before it has an id."""

    station: float  # m along its line
    in_zone: bool
    near_node: bool
    clashes_with: tuple[str, ...]  # earlier lines that are spliced in the same bay


class Placement(NamedTuple):
    """The splices of the whole grid."""

    by_run: list[list[Placed]]  # in order along each run
    lower_bound: int  # the number that the runs would need with no stagger
    optimal: bool  # proved to break the fewest rules with the fewest splices


def place_splices(grid: Grid, runs: Sequence[Run], settings: Settings, cost: SpliceCost | None) -> Placement:
    """Splice the continuous runs, so that every member can be made. `cost` steers the splices, but adds none."""
    run_indices = [index for index, run in enumerate(runs) if run.continuous]
    continuous_runs = [runs[index] for index in run_indices]
    sites = find_sites(grid, runs, settings, cost)
    problem = splice_problem(grid, continuous_runs, sites, settings)
    solution = solve(problem)
    solution = solution._replace(chosen=with_symmetry(grid, continuous_runs, sites, problem, solution.chosen))

    by_run: list[list[Placed]] = [[] for _ in runs]
    for row, run_index in enumerate(run_indices):
        for site, rivals in zip(solution.chosen[row], _earlier_rivals(problem, solution.chosen, row)):
            splice = Placed(
                station=float(sites[row].stations[site]),
                in_zone=bool(sites[row].in_zone[site]),
                near_node=bool(sites[row].near_node[site]),
                clashes_with=tuple(continuous_runs[rival].beam.line.id for rival in rivals),
            )
            by_run[run_index].append(splice)
    return Placement(by_run, solution.lower_bound, solution.optimal)


def splice_problem(grid: Grid, runs: Sequence[Run], sites: Sequence[Sites], settings: Settings) -> Problem:
    """The solver's problem, with a row for each of the continuous `runs`."""
    rows = [_row(run, run_sites, settings) for run, run_sites in zip(runs, sites)]
    neighbours = neighbouring_runs(grid, runs) if settings.members.stagger else other_layers(runs)
    return Problem(rows, neighbours, StaggerRule(grid, runs, sites, settings).clashes)


def _earlier_rivals(problem: Problem, chosen: Sequence[IndexArray], row: int) -> list[list[int]]:
    """For each splice of a row, the earlier rows that it clashes with."""
    rivals: list[list[int]] = [[] for _ in chosen[row]]
    for other in problem.neighbours[row]:
        if rivals and other < row:
            clashing = problem.clashes(row, chosen[row], other, chosen[other])
            for splice in np.flatnonzero(clashing.any(axis=1)):
                rivals[splice].append(other)
    return rivals


def _row(run: Run, sites: Sites, settings: Settings) -> Row:
    """A run's sites with their prices. A ring's come twice over."""
    laps = 2 if run.is_ring else 1
    lap_starts = float(run.beam.axis_station(run.end)) * np.arange(laps)[:, None]
    positions = (sites.positions + lap_starts).ravel()
    furthest_positions = (sites.furthest + lap_starts).ravel()
    broken = sites.in_zone.astype(int) + sites.near_node
    return Row(
        positions=positions,
        furthest=_furthest_sites(positions, furthest_positions, np.tile(sites.fixed, laps), len(sites.positions)),
        broken=np.tile(broken, laps),
        cost=np.tile(sites.cost, laps),
        preference=np.tile(_preferences(sites), laps),
        short_length=max(_SHORT_SHARE * settings.members.max_length_m, settings.members.min_length_m),
        is_ring=run.is_ring,
        cramped=np.tile(_cramped_prices(sites.room), laps),
    )


def _furthest_sites(
    positions: FloatArray, furthest_positions: FloatArray, is_fixed: Mask, sites_per_lap: int
) -> IndexArray:
    """The last site that a member from each can end at. It passes no fixed splice, and goes round once at most."""
    sites = np.arange(len(positions))
    last_site = sites[-1]
    furthest = np.searchsorted(positions, furthest_positions + _LENGTH_TOLERANCE, "right") - 1

    stops = np.append(np.flatnonzero(is_fixed), last_site)
    next_stops = np.minimum(np.searchsorted(stops, sites, "right"), len(stops) - 1)
    furthest = np.minimum(furthest, stops[next_stops])
    furthest = np.minimum(furthest, sites + sites_per_lap)

    # The solver needs it never to fall, and always to get on by a site.
    never_falling = np.minimum.accumulate(furthest[::-1])[::-1]
    return np.minimum(np.maximum(never_falling, sites + 1), last_site)


def _preferences(sites: Sites) -> FloatArray:
    """Tiny prices that favour the middle of a bay."""
    along_run = np.arange(len(sites.positions)) / len(sites.positions)
    # This decides between mirror images, which rounding would otherwise do.
    lateness = _LATENESS_PRICE * along_run * (1 + along_run)
    return _OFF_CENTRE_PRICE * sites.off_centre**2 + lateness


def _cramped_prices(room: FloatArray) -> FloatArray:
    """The price of having only `room` metres of whole timber for a splice's plates."""
    lack = np.clip(1 - room / _PLATE_ROOM, 0, 1)
    return _ANY_LACK_PRICE * (lack > 0) + _LACK_PRICE * lack + _LACK_SQUARED_PRICE * lack**2
