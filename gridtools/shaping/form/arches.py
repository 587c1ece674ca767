"""The plan of a free edge.

A shell that thrusts alike in all directions pushes squarely on its free edge. An arch takes that in compression only
if it curves inward in plan: its horizontal force is the shell's on a metre, times its radius.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...geometry.curves.curve import Curve
from ...geometry.vectors import IN_PLAN, UP, angle_between, cross, dot, norm, unit
from ...units import FloatArray
from .marks import CORNER
from .values import Edge

_USUAL_ANGLE = 2 * np.arctan(0.2)  # between an arc and its chord, for a sag of a tenth of the chord
_LEAST_ANGLE = 2 * np.arctan(0.04)  # and of a fiftieth
_CORNER_SHARE = 0.25  # of the angle at a foot, which each of its two arches may take
_NEARLY_AN_ARC = 0.25  # of its sag: a drawn edge that is no further from an arc is kept
_STRAIGHT = 2e-3  # of the chord; and in radians, for parallel chords
_ARC_POINTS = 33
_PROBES = np.linspace(0.02, 0.98, 49)  # shares of an edge's length


def free_edge(drawn: Curve, corner: float) -> Edge:
    """The arch for a free stretch of the outline. `corner` is the sharper angle, in plan, at the feet at its ends."""
    start, end = drawn.points[[0, -1]] * IN_PLAN
    probes = drawn.at(_PROBES * drawn.length).points
    probes = np.vstack([probes, drawn.at(_inner_kinks(drawn)).points]) * IN_PLAN
    # By the inscribed angle theorem, this is the angle to the chord of the arc through each probe.
    angles = angle_between(unit(probes - start), unit(end - probes))
    angles *= np.sign(cross(end - start, probes - start)[:, 2])
    chord = float(norm(end - start))
    is_arch = angles.min() >= max(_LEAST_ANGLE, (1 - _NEARLY_AN_ARC) * angles.max())
    if is_arch and not len(_inner_kinks(drawn)):
        return Edge(drawn, chord / 2 / np.sin(angles.mean()))
    # The arc passes inside all that was drawn, so the roof never leaves its site.
    angle = float(max(min(_USUAL_ANGLE, _CORNER_SHARE * corner), _LEAST_ANGLE, angles.max()))
    return Edge(_arc(drawn.points[0], drawn.points[-1], angle), chord / 2 / np.sin(angle))


def barrel_direction(free: Sequence[Curve]) -> FloatArray | None:
    """The direction (2,) of the free edges, if they are two straight and parallel ones."""
    if len(free) != 2:
        return None
    directions = []
    for edge in free:
        offsets = (edge.points - edge.points[0]) * IN_PLAN
        direction = unit(offsets[-1])
        if norm(cross(offsets, direction)).max() > _STRAIGHT * norm(offsets[-1]):
            return None
        directions.append(direction)
    is_parallel = norm(cross(directions[0], directions[1])) < _STRAIGHT and dot(directions[0], directions[1]) < 0
    return directions[0][:2] if is_parallel else None


def _inner_kinks(curve: Curve) -> FloatArray:
    kinks = curve.kinks(CORNER)
    return kinks[(kinks > _PROBES[0] * curve.length) & (kinks < _PROBES[-1] * curve.length)]


def _arc(start: FloatArray, end: FloatArray, angle: float) -> Curve:
    """A level arc from `start` to over or under `end`, which leaves its chord to the left at this angle."""
    chord = (end - start) * IN_PLAN
    along = unit(chord)
    left = cross(UP, along)
    radius = norm(chord) / 2 / np.sin(angle)
    turns = np.linspace(-angle, angle, _ARC_POINTS)[:, None]
    points = start + chord / 2 + radius * (np.sin(turns) * along + (np.cos(turns) - np.cos(angle)) * left)
    return Curve.through(points, np.cos(turns) * along - np.sin(turns) * left)
