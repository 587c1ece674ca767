"""The places where a run could be spliced, which rules each would break, and how long a member from it can be.

Stations are in metres along the grid line, and positions in metres along the beam's axis.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...geometry.indexing import expand
from ...grid.values import Grid
from ...settings import Settings
from ...units import FloatArray, Mask
from ..systems import Run
from ..values import ROOM_MARGIN
from .barred import MARGIN, Barred, Obstacles, in_every_lap
from .constraints import CostTable, SpliceCost, fixed_stations, forbidden_stretches, normalised_costs
from .length_limit import LengthLimit

_SITE_STEP = 0.26  # m, at most, between sites along a free stretch
_WIDEST_GAP = 2.0  # m between sites anywhere
_SAME_SITE = 1e-6  # m
_MEASURED_EVERY = 4  # sites
_AMPLE_ROOM = 10  # m, where no notch is near
_SHORTENING_STEP = 0.3  # m each way, over which the axis is compared with the line


class Sites(NamedTuple):
    """One run's sites, in order. An open run's ends are its first and last site; a ring's sites go round once."""

    stations: FloatArray
    positions: FloatArray
    in_zone: Mask
    near_node: Mask
    fixed: Mask  # by the user
    cost: FloatArray  # from 0 to 1
    off_centre: FloatArray  # from 0 in the middle of a bay to 1 at a node
    room: FloatArray  # m of whole timber, to the nearer notch
    furthest: FloatArray  # the furthest position that a member from here can end at


class _RunRules(NamedTuple):
    """What bears on the splices of a run that needs any."""

    barred: Barred
    fixed: FloatArray  # stations
    cost: CostTable | None


def find_sites(grid: Grid, all_runs: Sequence[Run], settings: Settings, cost: SpliceCost | None) -> list[Sites]:
    """The sites of each continuous run. One that needs no splice has only its two ends.

    Raises InputError if a fixed or forbidden splice, or the cost, does not fit the grid.
    """
    runs = [run for run in all_runs if run.continuous]
    fixed = fixed_stations(grid, settings)
    forbidden = forbidden_stretches(grid, settings)
    _check_fixed(runs, fixed, settings)
    if not runs:
        return []
    costs = normalised_costs(grid, cost or {})
    limit = LengthLimit(grid, runs, settings)
    rules = _rules(
        runs, fixed, costs, Obstacles(grid, all_runs, forbidden, limit.wedges.cheeks_run_on, settings), limit
    )
    chains = _longest_member_chains(runs, rules, limit)

    sites = []
    essential_stations = {}
    for index, run in enumerate(runs):
        if index in rules:
            essential_stations[index] = np.concatenate([rules[index].fixed, chains[index]])
            sites.append(_run_sites(grid, run, rules[index], essential_stations[index], settings))
        else:
            sites.append(_ends_only(run))
    return _with_furthest_ends(sites, essential_stations, limit)


def _check_fixed(runs: Sequence[Run], fixed: dict[str, list[float]], settings: Settings) -> None:
    """Refuse a fixed splice that would leave a member under the least length."""
    min_length = settings.members.min_length_m
    for line_id, given_stations in fixed.items():
        stations = np.unique(given_stations)
        are_too_close = (np.diff(stations) < min_length).any()
        line_runs = [run for run in runs if line_id in _names(run)]
        for station in stations:
            is_on_a_run = any(len(_on_run(run, np.array([station]), min_length)) for run in line_runs)
            if are_too_close or not is_on_a_run:
                raise InputError(
                    f"members.fixed_splices: {line_id} cannot be spliced at {station:g} m. A splice needs continuous "
                    f"timber for {min_length:g} m on both sides."
                )


def _names(run: Run) -> set[str]:
    """Those that a fixed splice may know it by: its line's, and its layer's."""
    line_id = run.beam.line.id
    return {line_id, line_id + run.beam.section.suffix}


def _rules(
    runs: Sequence[Run],
    fixed: dict[str, list[float]],
    costs: dict[str, CostTable],
    obstacles: Obstacles,
    limit: LengthLimit,
) -> dict[int, _RunRules]:
    """By the index of each run that has a fixed splice, or cannot be made in one piece."""
    rules = {}
    for index, run in enumerate(runs):
        line_id = run.beam.line.id
        fixed_on_run = _on_run(run, np.array([station for name in _names(run) for station in fixed.get(name, [])]))
        if len(fixed_on_run) or not limit.in_one_piece[index]:
            rules[index] = _RunRules(obstacles.barred(run), fixed_on_run, costs.get(line_id))
    return rules


def _longest_member_chains(
    runs: Sequence[Run], rules: dict[int, _RunRules], limit: LengthLimit
) -> dict[int, list[float]]:
    """From each run's start, the furthest allowed station again and again: its least count needs no other sites."""
    chains: dict[int, list[float]] = {index: [] for index in rules}
    member_starts = {index: runs[index].start for index in rules}
    while member_starts:
        positions = [runs[index].beam.axis_station(start) for index, start in member_starts.items()]
        furthest_positions = limit.furthest_ends(np.array(list(member_starts)), np.array(positions))
        next_starts = {}
        for (index, start), position in zip(member_starts.items(), furthest_positions):
            run = runs[index]
            furthest = float(run.beam.line_station(position)) - MARGIN
            fixed_ahead = rules[index].fixed[rules[index].fixed > start]
            if len(fixed_ahead) and fixed_ahead[0] <= furthest:
                next_starts[index] = fixed_ahead[0]
                continue
            if furthest >= run.end - 2 * MARGIN:
                continue
            furthest = min(furthest, run.end - limit.min_length)
            if furthest > start:
                free = _last_free_station(furthest, rules[index].barred.all)
                next_starts[index] = free if free > start + limit.min_length else furthest
                chains[index].append(next_starts[index])
        member_starts = next_starts
    return chains


def _last_free_station(station: float, stretches: FloatArray) -> float:
    """The station itself, or the nearest before it that lies in none of the stretches (n, 2)."""
    starts, ends = stretches.T
    while True:
        blocking_starts = starts[(starts < station) & (station < ends)]
        if not len(blocking_starts):
            return station
        station = blocking_starts.min() - MARGIN


def _ends_only(run: Run) -> Sites:
    """The sites of a run that is made in one piece."""
    stations = np.array([run.start, run.end])
    positions = run.beam.axis_station(stations)
    never = np.zeros(2, dtype=bool)
    zeros = np.zeros(2)
    return Sites(stations, positions, never, never, never, zeros, zeros, zeros, furthest=positions[[1, 1]])


def _run_sites(grid: Grid, run: Run, rules: _RunRules, essential: FloatArray, settings: Settings) -> Sites:
    """A run's sites, among them the `essential` stations, with `furthest` still empty."""
    line = run.beam.line
    node_stations = in_every_lap(run, grid.stops[line.id].stations)
    stations = _site_stations(run, rules.barred, node_stations, essential, settings)
    if rules.cost is None:
        costs = np.zeros(len(stations))
    else:
        costs = np.interp(stations % line.length if line.curve.closed else stations, *rules.cost)

    notch_starts, notch_ends = rules.barred.notches.T
    to_notches = np.maximum(notch_starts - stations[:, None], stations[:, None] - notch_ends)
    # Under a convex surface the axis is shorter than the line, and the underside shorter again.
    steps = np.array([[-_SHORTENING_STEP], [0], [_SHORTENING_STEP]])
    behind, positions, ahead = run.beam.axis_station(stations + steps)
    shortening = np.minimum((ahead - behind) / (2 * _SHORTENING_STEP), 1)
    return Sites(
        stations=stations,
        positions=positions,
        in_zone=_inside(stations, rules.barred.zones),
        near_node=_inside(stations, rules.barred.nodes),
        fixed=np.isin(stations, rules.fixed),
        cost=costs,
        off_centre=_off_centre(stations, node_stations),
        room=to_notches.min(axis=1, initial=_AMPLE_ROOM) * shortening**2 - ROOM_MARGIN,
        furthest=np.zeros(0),
    )


def _site_stations(
    run: Run, barred: Barred, node_stations: FloatArray, essential: FloatArray, settings: Settings
) -> FloatArray:
    """Steps along every stretch between nodes, with its ends and middle; and some near nodes, for want of better."""
    end_clearance = 0.0 if run.is_ring else settings.members.min_length_m
    first = run.start + end_clearance
    last = run.end - end_clearance
    mid_bays = (node_stations[1:] + node_stations[:-1]) / 2
    mid_bays = mid_bays[(mid_bays > first) & (mid_bays < last)]
    barred_mid_bays = mid_bays[_inside(mid_bays, barred.nodes)]
    run_ends = [run.start] if run.is_ring else [run.start, run.end]
    stations = np.unique(np.concatenate([_steps_clear_of_nodes(barred, first, last), barred_mid_bays, run_ends]))

    widest_gap = min(settings.members.max_length_m / 3, _WIDEST_GAP)
    stations = np.append(_with_gaps_filled(stations, run.end, widest_gap), run_ends[1:])
    to_essential = np.abs(stations[:, None] - essential).min(axis=1, initial=1)
    return np.unique(np.concatenate([stations[to_essential > _SAME_SITE], essential]))


def _steps_clear_of_nodes(barred: Barred, first: float, last: float) -> FloatArray:
    """An even number of steps over each stretch from `first` to `last` that no node bars. A zone's edge parts two."""
    if first >= last:
        return np.zeros(0)
    bounds = np.concatenate([barred.all.ravel(), [first, last]])
    bounds = np.unique(np.clip(bounds, first, last))
    middles = (bounds[1:] + bounds[:-1]) / 2
    lengths = np.diff(bounds) - 2 * MARGIN
    is_clear = ~_inside(middles, barred.nodes) & (lengths > 0)
    starts = bounds[:-1][is_clear] + MARGIN
    lengths = lengths[is_clear]
    step_counts = 2 * np.ceil(lengths / (2 * _SITE_STEP)).astype(int)
    stretches, steps = expand(step_counts + 1)
    return starts[stretches] + lengths[stretches] * steps / step_counts[stretches]


def _with_gaps_filled(stations: FloatArray, end: float, widest_gap: float) -> FloatArray:
    """The rising stations short of `end`, with every wider gap between them and up to it divided evenly."""
    gaps = np.diff(np.append(stations, end))
    step_counts = np.ceil(gaps / widest_gap).astype(int)
    gap_indices, steps = expand(step_counts)
    return stations[gap_indices] + gaps[gap_indices] * steps / step_counts[gap_indices]


def _off_centre(stations: FloatArray, node_stations: FloatArray) -> FloatArray:
    """From 0 in the middle of a bay to 1 at a node, and past the outermost nodes."""
    if len(node_stations) < 2:
        return np.zeros(len(stations))
    next_nodes = np.clip(np.searchsorted(node_stations, stations), 1, len(node_stations) - 1)
    bay_ends = node_stations[next_nodes]
    half_bays = np.maximum(bay_ends - node_stations[next_nodes - 1], 1e-6) / 2
    return np.minimum(np.abs(stations - bay_ends + half_bays) / half_bays, 1)


def _with_furthest_ends(sites: list[Sites], essential: dict[int, FloatArray], limit: LengthLimit) -> list[Sites]:
    """The sites, with `furthest` filled in for each run that `essential` has stations for."""
    if not essential:
        return sites
    # It changes smoothly, so it is measured at every fourth site, and wherever the least count hangs on it.
    measured_starts = []
    for index, essential_stations in essential.items():
        is_measured = np.isin(sites[index].stations, essential_stations)
        is_measured[::_MEASURED_EVERY] = True
        is_measured[-1] = True
        measured_starts.append(sites[index].positions[is_measured])
    counts = [len(starts) for starts in measured_starts]
    all_ends = limit.ends_by_blank(np.repeat(list(essential), counts), np.concatenate(measured_starts))
    measured_ends = np.split(all_ends, np.cumsum(counts)[:-1])

    filled = list(sites)
    for index, starts, ends in zip(essential, measured_starts, measured_ends):
        furthest = limit.interpolated_ends(index, sites[index].positions, starts, ends)
        filled[index] = sites[index]._replace(furthest=furthest)
    return filled


def _on_run(run: Run, stations: FloatArray, end_clearance: float = 0.0) -> FloatArray:
    """Those of the line's stations that lie on the run, more than `end_clearance` from an open run's ends."""
    stations = in_every_lap(run, stations)
    if run.is_ring:
        is_on_run = (stations >= run.start) & (stations < run.end)
    else:
        is_on_run = (stations > run.start + end_clearance) & (stations < run.end - end_clearance)
    return np.unique(stations[is_on_run])


def _inside(stations: FloatArray, stretches: FloatArray) -> Mask:
    """Which stations lie inside any of the stretches (n, 2)."""
    starts, ends = stretches.T
    is_within = (stations[:, None] > starts) & (stations[:, None] < ends)
    return is_within.sum(axis=1) > 0
