"""The long views on a member's sheet: elevation, top view and form face. Millimetres of paper."""

from __future__ import annotations

import math

import numpy as np

from ...fabrication.pressings import Clamps
from ...fabrication.values import Blank
from ...members.solids import Solid
from ...units import MM_PER_M, FloatArray
from ..cut_dimensions import CutDimensions
from .layout import FIGURE_PITCH, polyline, scale_for, spread
from .marks import CENTRED, HEADING_TEXT, Dimension, Label, Mark, Path
from .projection import ABOVE, SIDE, Projector

_HEADINGS_LEFT = 13
_FIRST_HEADING = 283.5
_LEFT = 26.0  # of every view: the datum's x
_LENGTH = 370.0
_ELEVATION_TOP = _FIRST_HEADING - 24  # under its ordinates
_HEIGHTS = 90.0  # left for the three views themselves
_FORM_FACE_MARGINS = 15  # that the other views may use where there is no form face
_TOP_VIEW_GAP = 18
_FORM_FACE_GAP = 16
_MOST_EXTRA_GAP = 12.0
_DATUM_ARROW = np.array([(0, 0), (-2.2, 1.1), (-2.2, -1.1)])
_CLAMP_TICK = 1.5
_POINTS_PER_BAY = 4  # of the form face's curve, from clamp to clamp

# The face that lies on the form, by the direction that the lamellas are stacked in and the side of the bend's inside.
_FACE_ON_FORM = {("depth", -1): "bottom", ("depth", 1): "top", ("width", -1): "right", ("width", 1): "left"}


def long_views(blank: Blank, solid: Solid, clamps: Clamps | None, cuts: list[CutDimensions]) -> tuple[list[Mark], int]:
    """The views one under the other at one scale, which is also returned. `cuts` get ordinates over the elevation."""
    length, height, width = (MM_PER_M * blank.part_frame.size).tolist()
    form_points = np.zeros((1, 2)) if clamps is None else MM_PER_M * clamps.points[:, :2]
    form_span, form_rise = np.ptp(form_points, axis=0).tolist()
    total_height = height + width + form_rise
    sizes = [max(length, form_span), total_height]
    if clamps is None:
        scale = scale_for(sizes, [_LENGTH, _HEIGHTS + _FORM_FACE_MARGINS])
        extra_gap = 0.0
    else:
        scale = scale_for(sizes, [_LENGTH, _HEIGHTS])
        extra_gap = min((_HEIGHTS - total_height / scale) / 3, _MOST_EXTRA_GAP)
    projector = Projector(blank, solid)
    right = _LEFT + length / scale

    base = _ELEVATION_TOP - height / scale
    marks = _elevation(projector, cuts, right, base, scale)
    top = base - _TOP_VIEW_GAP - extra_gap
    base = top - width / scale
    marks += _top_view(projector, right, base, top, scale)
    if clamps is not None:
        top = base - _FORM_FACE_GAP - extra_gap
        marks.append(_form_face_heading(blank, top, scale))
        marks += _form_face(form_points, clamps.angles, top - form_rise / scale, scale)
    return marks, scale


def _elevation(projector: Projector, cuts: list[CutDimensions], right: float, base: float, scale: int) -> list[Mark]:
    """The member from its right, with the blank's box and the datum in its bottom left corner."""
    top = _ELEVATION_TOP
    return [
        Label(_HEADINGS_LEFT, _FIRST_HEADING, f"ELEVATION 1:{scale}", HEADING_TEXT),
        *projector.view(SIDE, (_LEFT, base), scale),
        *_ordinates(cuts, base, top + 6, scale),
        Dimension("x", (_LEFT, base), (right, base), (right, base - 5), scale),
        Dimension("y", (right, base), (right, top), (right + 6, top), scale),
        polyline("DIMENSIONS", (_LEFT, top), (_LEFT, base), (right, base)),
        Path("MEMBER", _DATUM_ARROW + np.array([_LEFT, base]), True),
        Label(_LEFT - 3, base - 0.9, "datum", align=1),
    ]


def _top_view(projector: Projector, right: float, base: float, top: float, scale: int) -> list[Mark]:
    """The member from above, with the width of the blank's box and the finished length."""
    member_left = _LEFT + float(projector.vertices[:, 0].min()) / scale
    member_right = _LEFT + float(projector.vertices[:, 0].max()) / scale
    return [
        Label(_HEADINGS_LEFT, top + 3.5, f"TOP VIEW 1:{scale}", HEADING_TEXT),
        *projector.view(ABOVE, (_LEFT, top), scale),
        Dimension("y", (right, base), (right, top), (right + 6, top), scale),
        Dimension("x", (member_left, base), (member_right, base), (member_right, base - 3.5), scale),
    ]


def _ordinates(cuts: list[CutDimensions], base: float, level: float, scale: float) -> list[Mark]:
    """Each cut's x from the datum, on a leader up to `level`. A lap's walls, cheek and hole are only tabled."""
    notched_nodes = {cut.at for cut in cuts if cut.left is not None}
    shown = []
    for cut in cuts:
        is_lap_hole = cut.kind == "hole" and cut.at in notched_nodes
        if cut.kind not in ("wall", "cheek") and not is_lap_hole:
            shown.append(cut)
    shown.sort(key=lambda cut: cut.x)
    most_figures = int(_LENGTH / FIGURE_PITCH)
    shown = shown[:: math.ceil(len(shown) / most_figures)]

    cut_xs = _LEFT + np.array([cut.x for cut in shown]) / scale
    tip_xs = spread(cut_xs, FIGURE_PITCH, _LEFT - 8, _LEFT + _LENGTH + 8)
    datum = (_LEFT, base)
    marks: list[Mark] = []
    for cut, x, tip_x in zip(shown, cut_xs.tolist(), tip_xs.tolist()):
        point = (x, base + cut.y / scale)
        marks.append(Dimension("ordinate", datum, point, (tip_x, level), scale, f"{cut.number}: "))
    return marks


def _form_face_heading(blank: Blank, top: float, scale: int) -> Label:
    face = _FACE_ON_FORM[blank.layup.across, blank.layup.inside]
    title = f"FORM FACE 1:{scale}, with spring-back: the blank's {face} face lies on it"
    return Label(_HEADINGS_LEFT, top + 4, title, HEADING_TEXT)


def _form_face(clamp_points: FloatArray, angles: FloatArray, base: float, scale: float) -> list[Mark]:
    """The form's curve through the clamps (n, 2), in true mm, with a tick at each and a number where there is room."""
    points = (clamp_points - clamp_points.min(axis=0)) / scale + np.array([_LEFT, base])
    tangents = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    tick_ends = points + tangents[:, ::-1] * [-_CLAMP_TICK, _CLAMP_TICK]
    ticks = np.stack([points, tick_ends], axis=1)
    leader_ends = points * [1, 0] + [0, base - 1.5]
    leaders = np.stack([points, leader_ends], axis=1)

    marks: list[Mark] = [Path("FORM", _cubic_arcs(points, tangents))]
    last_numbered_x = -np.inf
    for index, x in enumerate(points[:, 0].tolist()):
        marks.append(Path("FORM", ticks[index]))
        number = str(index + 1)
        if x - last_numbered_x > 2 + 1.6 * len(number):
            marks.append(Path("CLAMPS", leaders[index]))
            marks.append(Label(x, base - 4.3, number, align=CENTRED))
            last_numbered_x = x
    first = (points[0, 0], base - 4.6)
    last = (points[-1, 0], base - 4.6)
    marks.append(Dimension("x", first, last, (last[0], base - 8), scale))
    return marks


def _cubic_arcs(points: FloatArray, tangents: FloatArray) -> FloatArray:
    """The lamella's curve between the clamps, as Hermite arcs through points (n, 2) with unit tangents."""
    t = np.linspace(0, 1, _POINTS_PER_BAY + 1)[:-1, None, None]
    chords = np.diff(points, axis=0)
    chord_lengths = np.linalg.norm(chords, axis=1, keepdims=True)
    start_slopes = tangents[:-1] * chord_lengths
    end_slopes = tangents[1:] * chord_lengths
    quadratic = 3 * chords - 2 * start_slopes - end_slopes
    cubic = start_slopes + end_slopes - 2 * chords
    arcs = points[:-1] + t * (start_slopes + t * (quadratic + t * cubic))
    return np.vstack([arcs.transpose(1, 0, 2).reshape(-1, 2), points[-1:]])
