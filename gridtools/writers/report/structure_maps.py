"""The report's pictures of the structure: maps along the members, displaced shapes, and dots at the connections."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...geometry.vectors import norm
from ...gridshell import Gridshell
from ...structure.fields import Fields
from ...structure.results import Structure
from ...units import MM_PER_M, FloatArray
from ..colours import UTILISATION_COLOURS, UTILISATION_LIMITS, Colour, in_hex, ramp
from .scales import ColourMap

if TYPE_CHECKING:
    from ...structure.robustness.removals import Robustness

_AXIAL_PERCENTAGES = (20, 40, 60, 80)  # the limits between bands
_DISPLACEMENT_SHARES = (0.2, 0.4, 0.6, 0.8)  # the same, as shares of the greatest
_DISPLACEMENT_STEPS = 200  # the script gets whole numbers, with the greatest displacement as this
_LEAST_DISPLACEMENT = 1e-12  # m, to divide by
_BUCKLING_MODES_SHOWN = 3
_DEFLECTION_MAPS = 1  # that come before the first mode of buckling


class _Dot(NamedTuple):
    name: str
    point: FloatArray
    utilisation: float


def structure_content(shell: Gridshell) -> dict[str, Any] | None:
    """What the script draws, in metres from the frame's middle. None with the analysis off, or for a mechanism."""
    structure = shell.structure
    if structure is None or structure.fields is None:
        return None
    fields = structure.fields
    frame = structure.solution.frame
    centre = (frame.points.min(axis=0) + frame.points.max(axis=0)) / 2
    if structure.is_past_validity:
        maps = _displaced_maps(structure, fields)
        first_shown = _DEFLECTION_MAPS if structure.buckling_factors[0] <= 1 else 0
    else:
        maps, first_shown = _valid_maps(shell, structure, fields, centre)
    return {
        "lines": _from_centre(fields.tips, centre),
        "members": fields.member.tolist(),
        "steel": _from_centre(fields.edge_beam.tips, centre),
        "supports": _from_centre(frame.points[frame.held], centre),
        "maps": maps,
        "first": first_shown,
    }


def _valid_maps(
    shell: Gridshell, structure: Structure, fields: Fields, centre: FloatArray
) -> tuple[list[ColourMap], int]:
    """The maps of an analysis whose figures hold, and the number of the one that the page opens on."""
    connections = []
    for connection in shell.connections.connections:
        if connection.check:
            connections.append(_Dot(connection.id, connection.point, connection.check.utilisation))

    maps = [_members_map(fields)]
    first_shown = 0
    if connections:
        # The page opens on the connections if one fails, and by more than any member.
        if max(dot.utilisation for dot in connections) > max(1.0, float(fields.utilisation.max())):
            first_shown = len(maps)
        caption = "Utilisation of the nodes, splices and edge joints."
        if shell.framing.courses > 1:
            caption += " The joint under each layer is shown at its worst place."
        maps.append(_dots_map("Connections", caption, connections, centre))
    maps.append(_axial_map(fields))
    maps += _displaced_maps(structure, fields)
    if shell.robustness is not None:
        maps.append(_key_elements_map(shell.robustness, centre))
    return maps, first_shown


def _from_centre(points: FloatArray, centre: FloatArray) -> list[float]:
    """Points (..., 3) as one flat list of coordinates, to the centimetre."""
    return list(np.round(points - centre, 2).ravel().tolist())


def _bands(values: FloatArray, limits: Sequence[float], colours: Sequence[Colour], unit: str = "") -> dict[str, Any]:
    """The band that each value lies in, and the legend. There is one more colour than there are limits."""
    names = [f"up to {limits[0]:g}"]
    names += [f"{low:g} to {high:g}" for low, high in zip(limits, limits[1:])]
    names.append(f"over {limits[-1]:g}")
    return {
        "classes": np.searchsorted(limits, values).tolist(),
        "legend": [[f"{name}{unit}", in_hex(colour)] for name, colour in zip(names, colours)],
    }


def _members_map(fields: Fields) -> ColourMap:
    return {
        "title": "Members",
        "caption": "Utilisation of the members, in the worst combination for each place.",
        **_bands(fields.utilisation, UTILISATION_LIMITS, UTILISATION_COLOURS),
    }


def _axial_map(fields: Fields) -> ColourMap:
    colours = ramp(len(_AXIAL_PERCENTAGES) + 1)
    return {
        "title": "Axial or bending",
        "caption": "The share of the stress that is axial, under permanent load. Dark parts work by bending.",
        **_bands(100 * fields.axial_share, _AXIAL_PERCENTAGES, colours, " % axial"),
    }


def _dots_map(title: str, caption: str, dots: Sequence[_Dot], centre: FloatArray) -> ColourMap:
    utilisations = np.array([dot.utilisation for dot in dots])
    return {
        "title": title,
        "caption": caption,
        "spots": _from_centre(np.array([dot.point for dot in dots]), centre),
        "labels": [f"{dot.name}: {dot.utilisation:.2f}" for dot in dots],
        **_bands(utilisations, UTILISATION_LIMITS, UTILISATION_COLOURS),
    }


def _key_elements_map(robustness: Robustness, centre: FloatArray) -> ColourMap:
    """The colour of failure goes to the key elements, whatever their utilisation, and to no others."""
    removals = robustness.removals
    dots = [_Dot(f"without {removal.removed}", removal.point, removal.utilisation) for removal in removals]
    caption = "The greatest utilisation in the roof once the part at each dot is lost."
    colour_map = _dots_map("Key elements", caption, dots, centre)
    failing = len(UTILISATION_LIMITS)
    highest_sound = failing - 1
    is_key = [removal.is_key for removal in removals]
    sound_classes = np.minimum(colour_map["classes"], highest_sound)
    colour_map["classes"] = np.where(is_key, failing, sound_classes).tolist()
    colour_map["legend"][highest_sound][0] = f"over {UTILISATION_LIMITS[highest_sound - 1]:g}"
    colour_map["legend"][failing][0] = "key element"
    return colour_map


def _displaced_maps(structure: Structure, fields: Fields) -> list[ColourMap]:
    """The deflection, the first modes of buckling, and the first of vibration."""
    ultimate = structure.solution.ultimate
    assert ultimate is not None
    steel = fields.edge_beam
    deflection_mm = MM_PER_M * float(norm(fields.deflection).max())
    caption = f"After creep, under {fields.deflection_combination}; enlarged."
    maps = [_displaced_map("Deflection", caption, fields.deflection, steel.deflection, deflection_mm, " mm")]
    if structure.is_past_validity:
        caption = (
            f"The way that it starts to move under {fields.deflection_combination}. It fails, so this has no size."
        )
        maps = [_displaced_map("Deflection", caption, fields.deflection, steel.deflection, 100, " %")]
    weakest = ultimate.combinations[ultimate.weakest].name
    modes = zip(structure.buckling_factors[:_BUCKLING_MODES_SHOWN], fields.buckling, steel.buckling)
    for number, (factor, shape, of_steel) in enumerate(modes, 1):
        if np.isfinite(factor):
            caption = f"At {factor:.2f} times {weakest}."
            maps.append(_displaced_map(f"Buckling {number}", caption, shape, of_steel, 100, " %"))
    caption = f"The first mode, at {structure.frequencies[0]:.2f} Hz."
    maps.append(_displaced_map("Vibration", caption, fields.vibration[0], steel.vibration[0], 100, " %"))
    return maps


def _displaced_map(
    title: str, caption: str, displacements: FloatArray, of_steel: FloatArray, full_scale: float, unit: str
) -> ColourMap:
    """The timber's and the edge beam's displacements are (element, 2, 3). `full_scale` is the legend's greatest."""
    sizes = norm(displacements)
    greatest = max(float(sizes.max()), _LEAST_DISPLACEMENT)
    limits = [float(f"{full_scale * share:.2g}") for share in _DISPLACEMENT_SHARES]
    colours = ramp(len(limits) + 1)[::-1]
    return {
        "title": title,
        "caption": caption,
        "moves": _in_steps(displacements / greatest),
        "steelMoves": _in_steps(of_steel / greatest),
        **_bands(sizes.max(axis=1) / greatest * full_scale, limits, colours, unit),
    }


def _in_steps(shares: FloatArray) -> list[int]:
    return list(np.rint(shares * _DISPLACEMENT_STEPS).astype(int).ravel().tolist())
