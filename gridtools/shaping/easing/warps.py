"""The demands of the glass: how far each panel's corners may lie from one plane."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.vectors import dot
from ...grid.panels import Panel, warp_polygon
from ...grid.values import Grid
from ...units import FloatArray
from .demands import Demands

_MARGIN = 0.992  # of the glass's limit: the warp that is aimed for
_FLAT = 1e-9  # m
_LEAST_LIMIT = 1e-4  # m
_LEAST_COSINE = 0.3  # between the surface's normal and the way that a node slides
_DETAIL = 0.9  # of the side of a typical panel: the spacing of the bumps that can flatten one
_EXTENT = 0.25  # of the roof's size: the spacing of the widest bumps, since warp can only be spread or led to an edge


def warp_demands(grid: Grid, panels: Sequence[Panel], roof_size: float) -> list[Demands]:
    """A demand for each quadrilateral, and for each corner of a panel that has more."""
    polygons = [warp_polygon(panel) for panel in panels]
    counts = np.array([len(polygon) for polygon in polygons])
    areas = np.array([panel.area for panel in panels])
    demands = []
    for count in np.unique(counts[counts > 3]):
        rows = np.flatnonzero(counts == count).tolist()
        corners = np.array([polygons[row] for row in rows])
        side = np.sqrt(areas @ areas / areas.sum())
        demands.append(_demands(grid, [panels[row] for row in rows], corners, _DETAIL * side, _EXTENT * roof_size))
    return demands


def _demands(grid: Grid, panels: list[Panel], corners: FloatArray, detail: float, extent: float) -> Demands:
    """For panels with the same number of corners (panel, corner, 3)."""
    count = corners.shape[1]
    centred = corners - corners.mean(axis=1, keepdims=True)
    spread, _, axes = np.linalg.svd(centred, full_matrices=False)
    normals = axes[:, 2]
    heights = dot(centred, normals[:, None])
    # What is left of a change in the corners' heights once the best plane has followed it: (panel, demand, corner).
    weights = np.eye(count) - 1 / count - spread[..., :2] @ spread[..., :2].transpose(0, 2, 1)
    if count == 4:
        furthest = np.einsum("nii->ni", weights).argmax(axis=1)
        weights = weights[np.arange(len(panels)), furthest, None]
    offsets = dot(weights, heights[:, None])
    greatest = np.abs(offsets).max(axis=1)
    warps = np.array([panel.warp for panel in panels])
    limits = np.maximum([panel.warp_limit for panel in panels], _LEAST_LIMIT)
    scales = np.where(greatest > _FLAT, warps / np.maximum(greatest, _FLAT), 4) / limits

    vectors = (weights * scales[:, None, None])[..., None] * _rise_vectors(grid, corners, normals)[:, None]
    each = weights.shape[1]
    ones = np.ones(offsets.size)
    return Demands(
        places=np.repeat(corners.mean(axis=1), each, axis=0),
        values=(offsets * scales[:, None]).ravel(),
        low=-_MARGIN * ones,
        high=_MARGIN * ones,
        detail=detail * ones,
        extent=extent * ones,
        is_bend=np.zeros(offsets.size, dtype=bool),
        is_faulty=np.repeat([not panel.glazable for panel in panels], each),
        is_spare=np.zeros(offsets.size, dtype=bool),
        demand=np.repeat(np.arange(offsets.size), count),
        points=np.repeat(corners, each, axis=0).reshape(-1, 3),
        vectors=vectors.reshape(-1, 3),
    )


def _rise_vectors(grid: Grid, corners: FloatArray, normals: FloatArray) -> FloatArray:
    """For each corner, the vector that turns the surface's displacement into its rise from its panel's plane.

    A node of plane lines slides along the crossing of their planes. Any other corner goes with the surface.
    """
    rises = np.repeat(normals[:, None], corners.shape[1], axis=1)
    if not grid.nodes:
        return rises
    distances, nodes = cKDTree([node.point for node in grid.nodes]).query(corners)
    node_normals = np.array([node.normal for node in grid.nodes])[nodes]
    crossings = grid.plane_crossings[nodes]
    cosines = dot(crossings, node_normals)
    slides = (distances < grid.edge_tolerance) & (cosines > _LEAST_COSINE)
    sliding_rises = node_normals * (dot(crossings, rises) / np.maximum(cosines, _LEAST_COSINE))[..., None]
    return np.where(slides[..., None], sliding_rises, rises)
