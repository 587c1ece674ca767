"""The frame's nodes while it is put together: the members', and those of the edge beam that take their ends."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...geometry.vectors import norm
from ...members.values import Framing
from ...settings import Settings
from ...units import FloatArray, IndexArray, Mask
from ..fem.frame import LINK, TIE, Elements
from ..names import EDGE_BEAM
from .edge_beam import edge_beam
from .glulam_edge_beam import tied_numbers, with_edge_key_points
from .key_points import NO_GRID_NODE, KeyPoint
from .meshing import MemberMesh, mesh_members
from .supports import FrameNodes, SupportPlan, plan_supports


class NodeTable(NamedTuple):
    """What is known of each node while the frame is put together."""

    points: FloatArray
    surface: FloatArray
    names: NDArray[np.object_]
    on_edge: Mask
    is_corner: Mask  # whether a panel's corner may be there: a grid node, a member's end, or on the edge beam

    def with_beams(self, elements: Elements) -> FrameNodes:
        """As the choice of supports reads them."""
        is_beam = ~np.isin(elements.kinds, (LINK, TIE))
        return FrameNodes(self.surface, self.on_edge, self.is_corner, elements.ends[is_beam])

    def with_tips(
        self, points: FloatArray, surface: FloatArray, member_ids: NDArray[np.object_], elements: Elements
    ) -> NodeTable:
        """With further nodes at members' ends. `member_ids` has one for each of the timber's `elements`."""
        names = np.full(len(self.points) + len(points), "", dtype=object)
        names[elements.ends[: len(member_ids)]] = member_ids[:, None]
        names[: len(self.points)] = self.names
        return NodeTable(
            points=np.vstack([self.points, points]),
            surface=np.vstack([self.surface, surface]),
            names=names,
            on_edge=np.pad(self.on_edge, (0, len(points))),
            is_corner=np.pad(self.is_corner, (0, len(points))),
        )


def member_id_array(framing: Framing) -> NDArray[np.object_]:
    return np.array([member.id for member in framing.members], dtype=object)


def member_nodes(framing: Framing, key_points: list[KeyPoint], mesh: MemberMesh, settings: Settings) -> NodeTable:
    count = len(mesh.points)
    names = np.full(count, "", dtype=object)
    names[mesh.elements.ends] = member_id_array(framing)[mesh.timber.member, None]
    on_edge = np.zeros(count, dtype=bool)
    is_corner = np.zeros(count, dtype=bool)
    # With no surface there is no edge, and the free ends stand for it.
    edge_kind = "edge" if framing.grid.model.surface else "free"
    surface = mesh.surface.copy()
    for key_point in key_points:
        node = key_point.frame_node
        end = key_point.member_end
        if key_point.at:
            names[node] = key_point.at
        is_corner[node] = key_point.grid_node != NO_GRID_NODE or end is not None
        if end is None:
            continue
        member = framing.members[key_point.member]
        edge_end = member.edge_ends[end]
        if edge_end is None:
            on_edge[node] |= member.ends[end] == edge_kind
        elif not edge_end.is_free:
            # The node lies at the timber's end, and stands for the place on the edge that its shoe reaches.
            on_edge[node] = True
            surface[node] = edge_end.landing
    on_edge[_nodes_just_inside(framing, key_points, settings)] = True
    return NodeTable(mesh.points, surface, names, on_edge, is_corner)


def _nodes_just_inside(framing: Framing, key_points: list[KeyPoint], settings: Settings) -> list[int]:
    """The nodes where members only end, and from which a piece too short to be made runs to the edge."""
    grid = framing.grid
    lines = {line.id: line for line in grid.lines}
    passed = {key_point.frame_node for key_point in key_points if key_point.member_end is None}
    nodes = []
    line_ends = []
    for key_point in key_points:
        if key_point.grid_node == NO_GRID_NODE or key_point.frame_node in passed:
            continue
        grid_node = grid.nodes[key_point.grid_node]
        for line_id, station in zip(grid_node.lines, grid_node.stations):
            line = lines[line_id]
            to_line_end = min(station, line.length - station)
            if not line.curve.closed and to_line_end < settings.members.min_length_m:
                nodes.append(key_point.frame_node)
                line_ends.append(line.curve.points[-1 if 2 * station > line.length else 0])
    if not nodes or grid.model.surface is None:
        return nodes
    distances = grid.model.surface.edges.locate(np.array(line_ends)).distance
    return np.array(nodes)[distances < grid.edge_tolerance].tolist()


def with_edge_beam(
    framing: Framing, nodes: NodeTable, elements: Elements, supports: SupportPlan, settings: Settings
) -> tuple[NodeTable, Elements, IndexArray]:
    """The nodes and elements once the tube's nodes replace those on the edge, and each given node's new number."""
    beam = edge_beam(framing, nodes.surface[nodes.on_edge], supports, settings)
    kept = ~nodes.on_edge
    kept_count = kept.sum()
    new_numbers = np.cumsum(kept) - 1
    new_numbers[nodes.on_edge] = beam.holding + kept_count

    timber = elements._replace(ends=new_numbers[elements.ends])
    tube = beam.elements._replace(ends=beam.elements.ends + kept_count)
    everywhere = np.ones(len(beam.points), dtype=bool)
    all_nodes = NodeTable(
        points=np.vstack([nodes.points[kept], beam.points]),
        surface=np.vstack([nodes.surface[kept], beam.surface]),
        names=np.append(nodes.names[kept], np.full(len(beam.points), EDGE_BEAM, dtype=object)),
        on_edge=np.append(nodes.on_edge[kept], everywhere),
        is_corner=np.append(nodes.is_corner[kept], everywhere),
    )
    return all_nodes, timber.joined(tube), new_numbers


def with_places_on_glulam(framing: Framing, key_points: list[KeyPoint], settings: Settings) -> list[KeyPoint]:
    """With key points on a glulam edge beam where the grid's members end, and at the ends of its feet."""
    mesh = mesh_members(framing, key_points, settings)
    nodes = member_nodes(framing, key_points, mesh, settings)
    plan = plan_supports(framing.grid.model, nodes.with_beams(mesh.elements), settings)
    supports = plan.edge.points[plan.edge_beam_samples()]
    return with_edge_key_points(framing, key_points, nodes.surface[nodes.on_edge], supports)


def tied_to_glulam(nodes: NodeTable, elements: Elements, on_beam: Mask) -> tuple[NodeTable, Elements, IndexArray]:
    """The nodes and elements once the edge beam's nodes replace those on the edge, and each given node's new number."""
    new_numbers = tied_numbers(nodes.surface, nodes.on_edge, on_beam)
    marked = nodes._replace(on_edge=on_beam, is_corner=nodes.is_corner | on_beam)
    kept = NodeTable._make(column[~nodes.on_edge] for column in marked)
    return kept, elements._replace(ends=new_numbers[elements.ends]), new_numbers


def top_corners(nodes: NodeTable, covered: IndexArray) -> IndexArray:
    """The nodes that braces may join. The boarding lies on the highest of woven flanges, and on no `covered` layer."""
    corners = np.setdiff1d(np.flatnonzero(nodes.is_corner), covered)
    under_surface = norm(nodes.points - nodes.surface)[corners]
    highest_first = corners[np.argsort(np.round(under_surface, 4), kind="stable")]
    places = np.round(nodes.surface[highest_first], 5)
    _, first_at_place = np.unique(places, axis=0, return_index=True)
    return highest_first[first_at_place]
