"""The sections that the settings give to the model's zones: read, checked and brought to metres."""

from __future__ import annotations

import re

import numpy as np

from ..errors import InputError, did_you_mean
from ..grid.registry import PATTERNS
from ..grid.values import Grid, Line
from ..settings import Settings, spacing_of
from ..units import MM_PER_M, FloatArray

WIDTH, DEPTH = range(2)  # the columns of `zone_sections`

_KEY = "beam.zone_sections_mm"
_LEAST_MM = 10
_GREATEST_MM = {"width": 2000, "depth": 5000}
_ONE_SIZE = r"\s*(width|depth)\s*=?\s*(\d+(?:\.\d+)?)\s*(?:mm)?\s*"
_ONE_OR_TWO_SIZES = rf"{_ONE_SIZE}(?:,?{_ONE_SIZE})?"


def zone_sections(grid: Grid, settings: Settings) -> FloatArray:
    """The width and depth (zone, 2) of each of the model's zones, in metres; NaN where it keeps the family's.

    Raises InputError unless the settings name each zone once and no other, and the system can have zones.
    """
    names = [zone.name for zone in grid.model.zones]
    folded_names = [name.casefold() for name in names]
    sections = np.full((len(names), 2), np.nan)
    for entry in settings.beam.zone_sections_mm:
        name, sizes = _parse_entry(entry)
        if name.casefold() not in folded_names:
            layer = settings.source.zones_layer or "zones"
            hint = did_you_mean(name, names) or f' Draw it on the layer "{layer}", and switch that on.'
            raise InputError(f'{_KEY} gives a section to the zone "{name}", which the model does not have.{hint}')
        row = folded_names.index(name.casefold())
        if not np.isnan(sections[row]).all():
            raise InputError(f'{_KEY} names the zone "{name}" twice. Give its width and depth in one entry.')
        sections[row] = sizes
    for name, section in zip(names, sections):
        if np.isnan(section).all():
            raise InputError(
                f'The zone "{name}" is drawn but has no section. Add one, as "{name}: depth 600", to {_KEY}, or set '
                'source.zones_layer = "".'
            )
    if names and settings.members.system == "woven":
        raise InputError(
            "The woven system stacks four equal flanges at every node, so it cannot have zones with their own "
            f'section. Choose another members.system, or empty {_KEY} and set source.zones_layer = "".'
        )
    return sections


def at_least_primary(sections: FloatArray, settings: Settings) -> FloatArray:
    """Zones' sections (n, 2) as a primary takes them: never under a size that the primaries were given."""
    given_mm = [settings.members.primary_width_mm or 0, settings.members.primary_depth_mm or 0]
    return np.maximum(sections, np.array(given_mm) / MM_PER_M)


def check_zone_width(grid: Grid, line: Line, width: float, settings: Settings) -> None:
    """Raise InputError if a zone's width, in metres, fills the whole spacing of the line's family."""
    if PATTERNS[grid.pattern].drawn:
        return
    spacing = spacing_of(settings, line.family)
    if width >= spacing:
        raise InputError(f"{_KEY}: beams {width * MM_PER_M:g} mm wide leave no room at a spacing of {spacing:g} m.")


def _parse_entry(entry: str) -> tuple[str, list[float]]:
    """From "valley: width 200, depth 600", the zone's name and its width and depth in metres; NaN if not given."""
    name, _, sizes_text = entry.rpartition(":")
    name = name.strip()
    match = re.fullmatch(_ONE_OR_TWO_SIZES, sizes_text.casefold())
    if not name or not match or match[1] == match[3]:
        raise InputError(f'{_KEY}: write "{entry}" as "valley: depth 600" or "valley: width 200, depth 600".')
    first_size, first_number, second_size, second_number = match.groups()
    given_mm = {first_size: float(first_number)}
    if second_size:
        given_mm[second_size] = float(second_number)
    for size, value in given_mm.items():
        greatest = _GREATEST_MM[size]
        if not _LEAST_MM <= value <= greatest:
            raise InputError(f'{_KEY}: the {size} in "{entry}" must be from {_LEAST_MM} to {greatest:,} mm.')
    width = given_mm.get("width", np.nan) / MM_PER_M
    depth = given_mm.get("depth", np.nan) / MM_PER_M
    return name, [width, depth]
