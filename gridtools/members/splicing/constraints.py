"""What the user asks of the splices: fixed and forbidden places, and a cost along each line."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError, did_you_mean
from ...grid.values import Grid, Line
from ...settings import Settings
from ...units import FloatArray
from ..layers import layer_suffix

# By a line's id: rising stations in metres, and the cost of a splice at each.
SpliceCost = Mapping[str, tuple[Sequence[float], Sequence[float]]]

Stretch = tuple[float, float]  # the first and last station of a part of a line, in metres


class CostTable(NamedTuple):
    """The cost of a splice along one line. It is linear between the stations."""

    stations: FloatArray  # m
    costs: FloatArray


class _Syntax(NamedTuple):
    """How the entries of one setting are written."""

    key: str  # in the table `members`
    pattern: str  # its groups are the line, the start and the end; the last two may be empty
    example: str


_NUMBER = r"(\d+(?:\.\d+)?)"
_FIXED = _Syntax("fixed_splices", rf"(\w+)\s*@\s*{_NUMBER}()", '"A12@14.5"')
_FORBIDDEN = _Syntax("forbidden_splices", rf"(\w+)(?:\s*@\s*{_NUMBER}\s*\.\.\s*{_NUMBER})?", '"A12" or "A12@3..9.5"')


def fixed_stations(grid: Grid, settings: Settings) -> dict[str, list[float]]:
    """The stations in metres of `members.fixed_splices`, by the line's id, or that of its layer, as `A12L2`.

    Raises InputError for a wrong entry.
    """
    count = settings.members.layers
    lines = {line.id: line for line in grid.lines}
    if count > 1:
        for entry in settings.members.fixed_splices:
            name, _, station = (text.strip() for text in entry.partition("@"))
            if name.casefold() in map(str.casefold, lines):
                raise InputError(
                    "members.fixed_splices: layers are spliced in different bays, so name one, as "
                    f'"{name}{layer_suffix(0)}@{station}".'
                )
        lines = {line.id + layer_suffix(course): line for line in grid.lines for course in range(count)}
    stations = {}
    for name, stretches in _read(settings.members.fixed_splices, _FIXED, lines).items():
        stations[name] = [start for start, _ in stretches]
    return stations


def forbidden_stretches(grid: Grid, settings: Settings) -> dict[str, list[Stretch]]:
    """The stretches of `members.forbidden_splices`, by the line's id. Raises InputError for a wrong entry."""
    return _read(settings.members.forbidden_splices, _FORBIDDEN, {line.id: line for line in grid.lines})


def normalised_costs(grid: Grid, cost: SpliceCost) -> dict[str, CostTable]:
    """The costs, checked, and scaled so that the greatest on any line is 1."""
    line_ids = {line.id for line in grid.lines}
    tables = {}
    for line_id, (stations, costs) in cost.items():
        table = CostTable(np.asarray(stations, dtype=float), np.asarray(costs, dtype=float))
        if line_id not in line_ids:
            raise InputError(f"The splice cost names the line {line_id}, which the grid does not have.")
        if not _is_sound(table):
            raise InputError(
                f"The splice cost of {line_id} needs rising stations, each with a value that is not negative."
            )
        tables[line_id] = table
    greatest = max((float(table.costs.max()) for table in tables.values()), default=0) or 1
    return {line_id: CostTable(table.stations, table.costs / greatest) for line_id, table in tables.items()}


def _is_sound(table: CostTable) -> bool:
    stations, costs = table
    if stations.ndim != 1 or stations.shape != costs.shape or not len(costs):
        return False
    if not np.isfinite([stations, costs]).all():
        return False
    return bool((np.diff(stations) >= 0).all() and costs.min() >= 0)


def _read(entries: Sequence[str], syntax: _Syntax, lines: Mapping[str, Line]) -> dict[str, list[Stretch]]:
    """The stretches that the entries name. One station is a stretch of no length, and none is the whole line."""
    names = {name.casefold(): name for name in lines}
    stretches: dict[str, list[Stretch]] = {}
    for entry in entries:
        match = re.fullmatch(syntax.pattern, entry)
        if not match:
            raise InputError(f'members.{syntax.key}: write "{entry}" as {syntax.example}, with a point for decimals.')
        name, first_text, second_text = match.groups()
        if name.casefold() not in names:
            hint = did_you_mean(name, list(lines))
            raise InputError(f"members.{syntax.key}: the grid has no line {name}.{hint} lines.csv lists them.")
        name = names[name.casefold()]
        line = lines[name]
        first = float(first_text or 0)
        second = float(second_text or first_text or line.length)
        start, end = sorted((first, second))
        if start > line.length:
            raise InputError(
                f'members.{syntax.key}: "{entry}" is past the end of {line.id}, which is {line.length:.2f} m long.'
            )
        stretches.setdefault(name, []).append((start, end))
    return stretches
