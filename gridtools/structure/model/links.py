"""Short, stiff elements between woven flanges that lie on each other, or on a block."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ...joints.components.node_bolts import HOLE_CLEARANCE
from ...joints.types.woven import Stacking, block_bolts
from ...members.values import Framing
from ...settings import Settings
from ...timber.grades import grade_of
from ...units import MM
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
    holes = node_holes(framing)
    for stack, place in _stacked_pairs(framing, key_points):
        lower, upper = (key_points[number] for number in stack[place : place + 2])
        member = framing.members[lower.member]
        is_block = lower.grid_node == NO_GRID_NODE
        drilled = [holes[flange.member, lower.at] for flange in (lower, upper) if (flange.member, lower.at) in holes]
        # Nothing joins flanges that had no room for a bolt. A roof with no holes at all is analysed as if bolted.
        if not is_block and len(drilled) < 2 and settings.joints.bolt_hole_mm != 0:
            continue
        width = member.width if is_block else min(member.width, framing.members[upper.member].width)
        hole = _block_holes(width, settings) if is_block else max((cut.diameter or 0 for cut in drilled), default=0)
        # Each empty layer holds timber: a shear block, or at a node a packing block.
        between = (framing.members[upper.member].layer - member.layer - 1) * member.depth
        ends.append(
            ElementEnd(
                element=len(mesh.timber.member) + len(ends),
                side=0,
                role="block" if is_block else "bolt",
                at=lower.at,
                member=lower.member,
                member_end=None,
                width=width,
                depth=member.depth,
                other_width=width,
                hole=hole,
                stacking=None
                if is_block
                else Stacking(len(stack), place, _crossing_angle(framing, lower, upper), between),
                block_depth=between if is_block else 0.0,
            )
        )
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


def _crossing_angle(framing: Framing, lower: KeyPoint, upper: KeyPoint) -> float:
    """Between two flanges at a node, in radians and in whole steps."""
    first, second = (framing.members[flange.member].axis.at([flange.station]).tangents[0] for flange in (lower, upper))
    angle = math.acos(min(abs(first @ second), 1))
    return math.floor(angle / _ANGLE_STEP + _STEP_TOLERANCE) * _ANGLE_STEP


def _block_holes(width: float, settings: Settings) -> float:
    """The width in m that one column of a shear block's bolts takes of a flange."""
    diameter, bolts = block_bolts(width, settings.joints.shear_block_length_mm * MM, settings)
    return int(bolts.rows) * (diameter + HOLE_CLEARANCE)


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
