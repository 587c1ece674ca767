"""End distances, edge distances and spacings, measured by rays from points along each shank."""

from collections import defaultdict

import numpy as np

from .eurocode import CROSSED_PAIR, EDGE_ALONG_GRAIN, least_distances
from .overlaps import near_segments
from .rays import circle, cross, crossings_along_z, nearest_points
from .values import TOLERANCE, square_axes

_STEP = 25  # stations, of about a millimetre, from one ray's origin to the next
_END_FACE = 0.3  # a face whose normal has more than this along the grain shows end grain
_PIERCED = 0.35  # a face whose normal has less than this along a shank is beside it, even if the shank breaks out
_SAME_FACE = np.cos(np.radians(12))
_FACING = np.cos(np.radians(45))  # a face that is this square to a bolt is no edge of it
_ALONG_GRAIN = np.cos(np.radians(30))
_INTO_END_GRAIN = np.cos(np.radians(53))
_SIDE_BY_SIDE = np.cos(np.radians(15))


def _in_timber(build, passages):
    """Each shank's passage through each timber, with the distances that it needs there."""
    for fastener, near in passages.items():
        if fastener.is_ring:
            continue
        through_steel = any(passage.holes and not passage.body.is_timber for passage in near)
        for passage in near:
            if passage.body.is_timber and len(passage.embedded):
                conditions = {"is_predrilled": bool(passage.holes), "through_steel": through_steel}
                sizes = (fastener.kind, fastener.loading, fastener.diameter)
                yield passage, least_distances(*sizes, **conditions, density=build.density)


def distance_faults(build, passages):
    for passage, least in _in_timber(build, passages):
        fastener = passage.fastener
        for kind, found, needed in _measured(passage, least):
            if found < needed - TOLERANCE:
                message = f"has {found:.1f} mm in {passage.body.id}, and needs {needed:g} (table {least.table})"
                yield fastener.fault(kind, message, passage.body.id)


def _measured(passage, least):
    """Each kind of distance, with the least that was found and what is needed."""
    fastener = passage.fastener
    body = passage.body
    embedded = passage.embedded
    # Both ends of each leaf, and points between.
    breaks = np.flatnonzero(np.diff(embedded) > 2)
    points = fastener.at(np.concatenate([embedded[::_STEP], embedded[breaks], embedded[breaks + 1], embedded[-1:]]))
    middle = fastener.at((embedded[:1] + embedded[-1:]) / 2)
    grain = body.grain(middle[0])
    slope = abs(grain @ fastener.direction)

    faces = body.outer_faces_near(points, max(least.end, least.edge))
    normals = body.normals[faces]
    pierced = passage.pierced_normals
    pierced = pierced[np.abs(pierced @ fastener.direction) > _PIERCED]
    is_end = np.abs(pierced @ grain) > _END_FACE
    is_along = slope > _ALONG_GRAIN or (slope > _INTO_END_GRAIN and is_end.any())
    # The faces that it is driven through are not its edges. One across the grain may not leave by an end.
    entries = pierced if is_along else pierced[~is_end]
    faces = faces[~(normals @ entries.T > _SAME_FACE).any(axis=1)]
    if fastener.kind == "bolt":  # where it passes from one member to the next, a seat may bevel the face beside it
        faces = faces[np.abs(body.normals[faces] @ fastener.direction) < _FACING]
    ends = np.abs(body.normals[faces] @ grain) > _END_FACE
    if is_along:
        sides = body.corners[faces[~ends]]
        rays = circle(1.0, 16)[:8] @ fastener.axes[:2]
        yield "edge-distance", min(_to_faces(sides, points, ray) for ray in rays), EDGE_ALONG_GRAIN * fastener.diameter
        return
    across = cross(grain, fastener.direction)
    across /= np.linalg.norm(across)
    if least.table == "8.6":  # from the middle of the thread in this timber; the rest must only stay inside
        yield "edge-distance", _to_faces(body.corners[faces], points, across), fastener.diameter / 2
        points = middle
    yield "end-distance", _to_faces(body.corners[faces[ends]], points, grain), least.end
    yield "edge-distance", _to_faces(body.corners[faces], points, across), least.edge


def _to_faces(corners, points, direction):
    """The shortest way out through these triangles from any of the points, with the direction or against it."""
    if not len(corners):
        return np.inf
    axes = square_axes(direction)
    origins = points @ axes.T
    lines, _, heights, signs = crossings_along_z(corners @ axes.T, origins[:, :2] + 1e-4)
    distances = (origins[lines, 2] - heights) * signs
    return distances[distances > 0].min(initial=np.inf)


def spacing_faults(build, passages):
    by_body = defaultdict(list)
    for passage, least in _in_timber(build, passages):
        by_body[passage.body].append((passage, least))
    for body, shanks in by_body.items():
        starts, ends = np.array([passage.fastener.at(passage.embedded[[0, -1]]) for passage, _ in shanks]).swapaxes(
            0, 1
        )
        reaches = np.array([np.hypot(least.along, least.across) / 2 for _, least in shanks])
        pairs = near_segments(starts, ends, reaches)
        first, second = pairs.T
        on_first, on_second = nearest_points(starts[first], ends[first], starts[second], ends[second])
        for (one, other), point, offset in zip(pairs, on_first, on_second - on_first):
            lack = _lack_of_spacing(shanks[one], shanks[other], offset, body.grain(point + offset / 2))
            if lack:
                fastener, neighbour = shanks[one][0].fastener, shanks[other][0].fastener
                message = f"and {neighbour.kind} {neighbour.id} in {body.id} are {lack}"
                yield fastener.fault("spacing", message, neighbour.connection, body.id)


def _lack_of_spacing(first, second, offset, grain):
    """In words, or None. The standard is silent on unlike neighbours, so the lesser of their needs holds."""
    one, other = first[0].fastener, second[0].fastener
    apart = np.linalg.norm(offset)
    if abs(one.direction @ other.direction) < _SIDE_BY_SIDE:
        needed = CROSSED_PAIR * min(one.diameter, other.diameter)
        is_pair = one.loading == other.loading == "axial"
        return f"{apart:.1f} mm apart, and need {needed:g}" if is_pair and apart < needed - TOLERANCE else None
    stations = (other.at(second[0].embedded[[0, -1]]) - one.start) @ one.direction
    if stations.min() > first[0].embedded[-1] or stations.max() < first[0].embedded[0]:
        return None  # one behind the other
    least_along = min(first[1].along, second[1].along)
    least_across = min(first[1].across, second[1].across)
    if abs(grain @ one.direction) > _ALONG_GRAIN:
        return f"{apart:.1f} mm apart, and need {least_across:g}" if apart < least_across - TOLERANCE else None
    sideways = cross(grain, one.direction)
    sideways /= np.linalg.norm(sideways)
    across = abs(offset @ sideways)
    along = abs(offset @ cross(one.direction, sideways))
    if along < least_along - TOLERANCE and across < least_across - TOLERANCE:
        return f"{along:.1f} mm along and {across:.1f} across the grain, and need {least_along:g} or {least_across:g}"
    return None
