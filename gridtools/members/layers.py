"""Layered members: a line's section divided into layers, and the settings that can have them.

A layer's `course` counts from 0 for the lowest. It laps only with the same course of the lines that cross it.
"""

from __future__ import annotations

from ..errors import InputError
from ..grid.values import Grid
from ..joints.components.layer_screws import layer_screws
from ..settings import FAMILIES, Settings, section_of
from ..units import MM_PER_M
from .orientation import Section


def layer_suffix(course: int) -> str:
    """What follows the line's id in the names of a layer and of its members."""
    return f"L{course + 1}"


def layer_sections(whole: Section, count: int) -> list[Section]:
    """The sections of `count` equal layers that fill a whole one, from the lowest up."""
    depth = whole.depth / count
    sections = []
    for course in range(count):
        over_middle = (course - (count - 1) / 2) * depth
        section = whole._replace(
            depth=depth,
            under_surface=whole.under_surface - over_middle,
            layer=whole.layer + len(FAMILIES) * course,
            suffix=layer_suffix(course),
            course=course,
            is_covered=course < count - 1,
        )
        sections.append(section)
    return sections


def check_layers(grid: Grid, settings: Settings) -> None:
    """Raise InputError if members.layers is over 1, and the other settings cannot have that."""
    count = settings.members.layers
    if count == 1:
        return
    if settings.beam.orientation == "faceted":
        raise _refusal("Faceted beams end at every node, so they have no laps", "choose another beam.orientation")
    if settings.members.system != "overlapping":
        reason = f"Layers interleave where all lines lap, which in the {settings.members.system} system they do not"
        raise _refusal(reason, "members.system to overlapping")
    if settings.joints.lap != "plain":
        raise _refusal("A lath has no room between layers, which bridge each other's laps", "joints.lap to plain")
    if grid.model.zones:
        reason = "Layers interleave only where crossing lines are equally deep, so they cannot have zones"
        raise _refusal(reason, 'empty beam.zone_sections_mm and set source.zones_layer = ""')
    sections = sorted({section_of(settings, line.family) for line in grid.lines})
    if len({depth for _, depth in sections}) > 1:
        raise _refusal("Layers interleave only where crossing lines are equally deep", "give all families one depth")
    for width, depth in sections:
        if layer_screws(width, round(depth / count, 6)) is None:
            raise InputError(
                f"No screw fits between layers of {width * MM_PER_M:g} × {depth / count * MM_PER_M:.0f} mm. Lower "
                "members.layers, or raise beam.width_mm or beam.depth_mm."
            )


def _refusal(reason: str, other_cure: str) -> InputError:
    return InputError(f"{reason}. Set members.layers to 1, or {other_cure}.")
