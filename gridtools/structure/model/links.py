"""Short, stiff elements between woven flanges that lie on each other, or on a block."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ...geometry.vectors import norm
from ...joints.components.node_bolts import HOLE_CLEARANCE
from ...joints.types.woven import CLOSING_GAP, Stacking, block_bolts, block_fit
from ...members.values import Cut, Fitting, Framing
from ...settings import Settings
from ...timber.grades import grade_of
from ..fem.frame import LINK, Elements, X, rectangles, straight_elements
from .element_ends import ElementEnd
from .key_points import NO_GRID_NODE, KeyPoint
from .lap_timber import node_holes
from .meshing import MemberMesh

_LINK_WIDTHS = 2  # a link is a square of this many flanges' widths, so that only its joint gives
_ANGLE_STEP = math.pi / 12  # crossings share a joint, with their angle rounded down to this
_STEP_TOLERANCE = 0.137  # of a step


def flange_links(
    framing: Framing, key_points: Sequence[KeyPoint], mesh: MemberMesh, settings: Settings
) -> tuple[Elements, list[ElementEnd]]:
    """The links, and the end of each that its bolt or block holds. They are numbered on from the mesh's elements."""
    node_pairs = []
    tips = []
    flange_directions = []
    ends: list[ElementEnd] = []
    contacts = _Contacts(framing, settings)
    for stack, place in _stacked_pairs(framing, key_points):
        lower, upper = (key_points[number] for number in stack[place : place + 2])
        end = contacts.between(lower, upper, Stacking(len(stack), place))
        if end is None:
            continue
        ends.append(end._replace(element=len(mesh.timber.member) + len(ends)))
        nodes = [lower.frame_node, upper.frame_node]
        node_pairs.append(nodes)
        # It starts at the face between the flanges, where they bear on each other.
        face = mesh.points[nodes].mean(axis=0)
        tips.append([face, mesh.points[upper.frame_node]])
        flange_directions.append(mesh.elements.end_axes[mesh.beside[stack[place]].max(), 0, X])

    modulus = grade_of(settings).e_mean
    widths = np.array([_LINK_WIDTHS * framing.members[end.member].width for end in ends])
    elements = straight_elements(
        ends=np.array(node_pairs, dtype=int).reshape(-1, 2),
        tips=np.reshape(tips, (-1, 2, 3)),
        up=np.reshape(flange_directions, (-1, 3)),
        kind=LINK,
        sections=rectangles(widths, widths),
        moduli=(modulus, modulus),
        density=0.0,
    )
    return elements, ends


class _Contacts:
    """Measures how the flanges of one framing are joined."""

    def __init__(self, framing: Framing, settings: Settings) -> None:
        self._framing = framing
        self._settings = settings

    @cached_property
    def _holes(self) -> dict[tuple[int, str], Cut]:
        return node_holes(self._framing)

    @cached_property
    def _blocks(self) -> dict[str, Fitting]:
        return {fitting.id: fitting for fitting in self._framing.fittings}

    def between(self, lower: KeyPoint, upper: KeyPoint, stacking: Stacking) -> ElementEnd | None:
        """The end of the link between two flanges, with no element yet. None if nothing joins them."""
        under, over = (self._framing.members[flange.member] for flange in (lower, upper))
        width = min(under.width, over.width)
        end = ElementEnd(0, 0, "bolt", lower.at, lower.member, None, width, under.depth, width)
        # Each empty layer holds timber: a shear block, or at a node a packing block.
        filled = (over.layer - under.layer - 1) * under.depth
        if lower.grid_node == NO_GRID_NODE:
            block = self._blocks[lower.at]
            fit = block_fit(filled, block.stray, block.gap)
            diameter, bolts = block_bolts(width, block.size[0], self._settings, fit.side_allowance)
            return end._replace(role="block", hole=int(bolts.rows) * (diameter + HOLE_CLEARANCE), block=fit)

        holes = [self._holes.get((flange.member, lower.at)) for flange in (lower, upper)]
        # Nothing joins flanges that had no room for a bolt. A roof with no holes at all is analysed as if bolted.
        if not all(holes) and self._settings.joints.bolt_hole_mm != 0:
            return None
        seats = [cut for member in (under, over) for cut in member.cuts if cut.kind == "seat" and cut.at == lower.at]
        return end._replace(
            hole=max((hole.diameter or 0 for hole in holes if hole), default=0),
            stacking=_as_crossed(stacking._replace(packing=filled), self._framing, (lower, upper), width),
            seat_share=min((seat.left or 0 for seat in seats), default=under.depth) / under.depth,
        )


def _as_crossed(stacking: Stacking, framing: Framing, flanges: Sequence[KeyPoint], width: float) -> Stacking:
    """With the angle between two flanges at a node, in whole steps, and whether their faces gape."""
    across = np.array([-0.5, 0.0, 0.5]) * width
    first, second = (framing.members[flange.member].axis.at(flange.station + across) for flange in flanges)
    angle = math.acos(min(abs(first.tangents[1] @ second.tangents[1]), 1))
    # A face that twists by θ over a square of side w lifts a corner by θ w / 4. A bend lifts its edges by half of that.
    turn = max(float(norm(frames.normals[-1] - frames.normals[0])) for frames in (first, second))
    steps = math.floor(angle / _ANGLE_STEP + _STEP_TOLERANCE)
    return stacking._replace(angle=steps * _ANGLE_STEP, gapes=turn * width / 4 > CLOSING_GAP)


def _stacked_pairs(framing: Framing, key_points: Sequence[KeyPoint]) -> Iterator[tuple[list[int], int]]:
    """Each flange with one over it, at a grid node or a shear block: the key points there from below, and its place."""
    if framing.system != "woven":
        return
    stacks: dict[str, dict[int, int]] = defaultdict(dict)
    for number, key_point in enumerate(key_points):
        is_splice = key_point.grid_node == NO_GRID_NODE and key_point.member_end is not None
        if key_point.at and not is_splice:
            layer = framing.members[key_point.member].layer
            stacks[key_point.at][layer] = number
    for stack in stacks.values():
        upward = [stack[layer] for layer in sorted(stack)]
        yield from ((upward, place) for place in range(len(upward) - 1))
