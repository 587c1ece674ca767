"""A gridshell as a space frame: members, links, edge beam, bracing and supports, and the places of the joints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...grid.panels import Cladding
from ...joints.values import Joint
from ...members.values import Framing
from ...members.weave import family_count
from ...settings import Settings
from ...units import KN, FloatArray, IndexArray, Mask
from ..fem.frame import BRACE, LINK, RIGID, ROTATIONS, TIE, TRANSLATIONS, Elements, Frame, X, Z
from ..names import EDGE_BEAM
from .bracing import braces
from .butt_ends import opposite_ends
from .element_ends import ElementEnd, jointed_ends, lacks_edge_joint, places_of
from .glulam_edge_beam import edge_beam_nodes
from .glulam_feet import held_on_shoes
from .key_points import SEARCH_RADIUS, KeyPoint, find_key_points
from .links import flange_links
from .marks import support_points
from .meshing import Timber, mesh_members
from .node_joints import is_as_cut
from .node_table import (
    member_id_array,
    member_nodes,
    tied_to_glulam,
    top_corners,
    with_edge_beam,
    with_places_on_glulam,
)
from .shoe_links import with_shoe_links
from .span import deflection_span
from .stacks import covered_nodes, is_on_top, on_lowest_layer
from .supports import Supports, place_supports, plan_supports
from .ties import TiePlace, layer_ties, tie_places, tied_stations


@dataclass(frozen=True, eq=False)
class Idealisation:
    """The frame that stands for a gridshell, and what ties its nodes and elements to the members.

    The elements come in the order timber, woven flanges' links or layers' ties, edge beam, shoes' links, braces.
    """

    framing: Framing
    frame: Frame  # with every joint rigid
    timber: Timber
    jointed_ends: tuple[ElementEnd, ...]  # the elements' ends that a joint holds
    surface: FloatArray  # (node, 3): each node's point on the master surface
    on_edge: Mask  # (node,): whether it is on the roof's edge
    names: tuple[str, ...]  # of each node: the grid node or splice there, else its member or the edge beam
    footing: Supports  # how its supports were chosen, and which are in the air
    shod: tuple[int, ...] = ()  # the supports at which a glulam edge beam has a shoe

    @cached_property
    def places(self) -> IndexArray:
        """(jointed end, 2): its element and its side."""
        return places_of(self.jointed_ends)

    @cached_property
    def opposites(self) -> IndexArray:
        """(jointed end,): the one that butts on the passing member's other side, or else itself."""
        opposites = np.arange(len(self.jointed_ends))
        butts = np.flatnonzero([end.butt is not None for end in self.jointed_ends])
        if len(butts):
            ends = [self.jointed_ends[number] for number in butts]
            opposites[butts] = butts[opposite_ends(self.framing, [(end.member, end.member_end or 0) for end in ends])]
        return opposites

    @cached_property
    def member_names(self) -> NDArray[np.object_]:
        """(timber element,): its member's id."""
        return member_id_array(self.framing)[self.timber.member]

    @cached_property
    def connection_names(self) -> NDArray[np.object_]:
        """(jointed end,): its connection's id."""
        return np.array([end.at for end in self.jointed_ends], dtype=object)

    def frame_with(self, joints: Sequence[Joint | None]) -> Frame:
        """The frame with these joints, one for each jointed end. None is rigid."""
        return self.frame.with_joints(self.places, joints)

    def node_at(self, end: ElementEnd) -> int:
        """The frame's node at a jointed end."""
        return int(self.frame.elements.ends[end.element, end.side])

    def tip_at(self, end: ElementEnd) -> FloatArray:
        """(3,): the point on the member's axis at a jointed end."""
        return self.frame.elements.tips[end.element, end.side]

    def member_end_at(self, end: ElementEnd) -> tuple[str, int]:
        """For a jointed end at which its member ends: the member's id, and 0 for its start or 1 for its end."""
        return self.framing.members[end.member].id, end.member_end or 0

    @cached_property
    def supports(self) -> dict[int, str]:
        """A distinct name for each node that is held, after the first edge joint there if it has one."""
        edge_joints: dict[int, str] = {}
        for end in self.jointed_ends:
            if end.role == "edge":
                edge_joints.setdefault(self.node_at(end), end.at)
        uses: Counter[str] = Counter()
        names = {}
        for node in np.flatnonzero(self.frame.held).tolist():
            on_edge_beam = self.names[node] == EDGE_BEAM
            place = EDGE_BEAM if on_edge_beam else edge_joints.get(node, self.names[node])
            uses[place] += 1
            names[node] = f"support-{place}"
            if on_edge_beam or uses[place] > 1:
                names[node] += f"-{uses[place]}"
        return names

    @cached_property
    def beams(self) -> IndexArray:
        """The elements that the roof rests on: the edge beam and the timber, but of flanges and layers only the top."""
        kinds = self.frame.elements.kinds
        bears_roof = ~np.isin(kinds, (LINK, BRACE, TIE))
        bears_roof[: len(self.timber.member)] = is_on_top(self.framing, self.timber)
        if self.framing.system == "woven":
            lowest_top = family_count(self.framing.grid)
            is_top = [member.layer >= lowest_top or member.is_edge_beam for member in self.framing.members]
            bears_roof[: len(self.timber.member)] = np.array(is_top)[self.timber.member]
        return np.flatnonzero(bears_roof)

    @cached_property
    def span(self) -> float:
        """The span for the deflection limit, in metres. For a cantilever it is twice its length."""
        plan = self.surface[:, :2]
        return deflection_span(plan, plan[self.frame.fixed[:, Z]])


def idealise(framing: Framing, cladding: Cladding, settings: Settings) -> Idealisation:
    """Build the frame for these members, with a node under every point load and point support."""
    point_loads = (*settings.loads.permanent_points, *settings.loads.imposed_points)
    points: list[FloatArray] = [np.array(row[:3]) for row in point_loads]
    points += support_points(framing, settings)
    ties = tie_places(framing, settings)
    tied = tied_stations(ties)
    idealisation = _assemble(framing, cladding, find_key_points(framing, points, (), tied), ties, settings)
    detached = _butts_on_held_edge(idealisation, settings)
    if not detached:
        return idealisation
    return _assemble(framing, cladding, find_key_points(framing, points, detached, tied), ties, settings)


def _butts_on_held_edge(idealisation: Idealisation, settings: Settings) -> set[tuple[int, int]]:
    """Ends on a held edge that butt against a member which is about to reach that edge too, by member and end.

    Each gets its own edge joint: were they tied, the other member would be held twice within a hand's breadth, and so
    be clamped.
    """
    found = set()
    for end in idealisation.jointed_ends:
        if end.role != "butt":
            continue
        member_end = end.member_end or 0
        node = idealisation.node_at(end)
        on_edge = idealisation.framing.members[end.member].ends[member_end] == "edge"
        is_held = idealisation.frame.fixed[node, X] or settings.edge_beam.enabled
        if on_edge and is_held and _passes_close_to_edge(idealisation, node):
            found.add((end.member, member_end))
    return found


def _passes_close_to_edge(idealisation: Idealisation, node: int) -> bool:
    """Whether some member at this node runs on for a short way only, and ends on the edge."""
    timber = idealisation.timber
    timber_ends = idealisation.frame.elements.ends[: len(timber.member)]
    for element, side in zip(*np.nonzero(timber_ends == node)):
        member = idealisation.framing.members[timber.member[element]]
        station = timber.stations[element, side]
        for distance, kind in zip((station, member.length - station), member.ends):
            if kind == "edge" and 1e-6 < distance < SEARCH_RADIUS:
                return True
    return False


def _assemble(
    framing: Framing, cladding: Cladding, key_points: list[KeyPoint], ties: Sequence[TiePlace], settings: Settings
) -> Idealisation:
    if settings.edge_beam.is_glulam:
        key_points = with_places_on_glulam(framing, key_points, settings)
    mesh = mesh_members(framing, key_points, settings)
    nodes = member_nodes(framing, key_points, mesh, settings)
    if ties:
        links, link_ends = layer_ties(framing, ties, mesh, settings)
    else:
        links, link_ends = flange_links(framing, key_points, mesh, settings)
    elements = mesh.elements.joined(links)
    new_numbers: IndexArray = np.arange(len(mesh.points))
    plan = plan_supports(framing.grid.model, nodes.with_beams(elements), settings)
    on_glulam = edge_beam_nodes(framing, mesh)
    if settings.edge_beam.is_glulam:
        nodes, elements, new_numbers = tied_to_glulam(nodes, elements, on_glulam)
    elif settings.edge_beam.enabled:
        nodes, elements, new_numbers = with_edge_beam(framing, nodes, elements, plan, settings)

    footing = place_supports(plan, nodes.with_beams(elements), settings)
    if framing.courses > 1:
        footing = on_lowest_layer(footing, framing, mesh.timber, elements.ends, nodes)
    shod = np.zeros_like(footing.held)
    if settings.edge_beam.is_glulam:
        timber_ends = elements.ends[: len(mesh.timber.member)]
        has_plates = is_as_cut(settings.joints.node, framing.system)
        held, shod = held_on_shoes(framing, mesh.timber, timber_ends, nodes.surface, footing.held, has_plates)
        footing = footing._replace(held=held, in_air=footing.in_air & held)
    held = footing.held
    takes_ends = nodes.on_edge & (held | settings.edge_beam.enabled)
    ends = jointed_ends(framing, key_points, mesh, takes_ends[new_numbers] & ~on_glulam, settings) + link_ends
    fixed = _fixed_dofs(held, elements, ends, settings)
    if settings.edge_beam.enabled:
        elements, tips, tips_on_surface = with_shoe_links(framing, elements, ends, nodes.points)
        nodes = nodes.with_tips(tips, tips_on_surface, member_id_array(framing)[mesh.timber.member], elements)
        fixed = np.pad(fixed, ((0, len(tips)), (0, 0)))
        footing = footing._replace(held=np.pad(held, (0, len(tips))), in_air=np.pad(footing.in_air, (0, len(tips))))

    shear_stiffness = settings.structure.bracing_kn_m * KN
    corners = top_corners(nodes, covered_nodes(framing, mesh.timber, elements.ends))
    elements = elements.joined(braces(cladding, nodes.points, nodes.surface, corners, shear_stiffness))
    return Idealisation(
        framing=framing,
        frame=Frame(nodes.points, fixed, elements, (), np.full(elements.ends.shape, RIGID)),
        timber=mesh.timber,
        jointed_ends=tuple(ends),
        surface=nodes.surface,
        on_edge=nodes.on_edge,
        names=tuple(nodes.names.tolist()),
        footing=footing,
        shod=tuple(np.flatnonzero(shod).tolist()),
    )


def _fixed_dofs(held: Mask, elements: Elements, ends: list[ElementEnd], settings: Settings) -> Mask:
    """(node, 6): what the supports hold."""
    fixed = np.zeros((len(held), 6), dtype=bool)
    fixed[held, TRANSLATIONS] = True
    fixed[held, ROTATIONS] = settings.structure.clamped
    # Where only edge joints meet a support, it stands for a rigid edge beam, and they are the hinges.
    bears_directly = lacks_edge_joint(ends, len(elements.ends)) & ~np.isin(elements.kinds, (LINK, TIE))[:, None]
    has_direct_beam = np.isin(np.arange(len(held)), elements.ends[bears_directly])
    fixed[held & ~has_direct_beam] = True
    return fixed
