"""The form-finding stage: from a plan to one smooth surface that has the rise asked for."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ...errors import InputError
from ...geometry.curves.curve import Curve, concatenate
from ...geometry.vectors import dot, norm, unit
from ...settings import Settings
from ...units import MM_PER_M, FloatArray
from .fitting import SplineBasis
from .footprint import footprint_of, plan_area
from .heights import Heights, heights_for, load_for
from .network import Network, network_over
from .notes import notes_on
from .rings import place
from .thrusts import band_along, thrusts_in
from .values import Edge, Footprint, Form, Plan

_COLUMN_SHARE = 0.75  # of the grid's spacing: the radius of a column's foot, which lines of each family then meet
_LEAST_CLEARANCE = 0.01  # m from the highest support up to the top
_SUPPORT_WEIGHT = 300.0  # in the fit, times that of a node
_FAIRING = 0.2  # of the network's spacing; more would flatten the shell beside a free edge
_SUPPORT_TOLERANCE = 0.003  # m; beyond these two the knots are refined
_SHELL_TOLERANCE = 0.003  # of the rise
_WIDEST_GAP = 0.1  # m: the analysis would not find a support that is further off
_SHORTEST_SPAN = 0.2  # m between knots
_MOST_REFINEMENTS = 4
_SUMMIT_NODES = 100
_SUMMIT_PROBES = np.linspace(-0.7, 0.7, 15)  # of the spacing, each way from a node
_EDGE_STEP = 0.25  # of the spacing, between the points at which the surface is held to a support


class _Fit(NamedTuple):
    basis: SplineBasis
    coefficients: FloatArray  # (u, v, 2): of the weightless heights, and of the lift


def find_form(plan: Plan, settings: Settings) -> Form:
    """The shell that carries its own weight in compression. Raises InputError if the plan has none of that rise."""
    wishes = settings.form
    if wishes.rise_m is None:
        raise InputError("Give the rise: the height of the top over the lowest support, as in --set form.rise_m=5.")
    footprint = footprint_of(plan, _COLUMN_SHARE * settings.grid.spacing_m)
    area = plan_area(footprint.rings)
    shapely.prepare(area)
    network = network_over(footprint, area)
    supports = _support_points(footprint, area, _EDGE_STEP * network.spacing)
    level = _top_level(supports, wishes.rise_m)

    thrusts = thrusts_in(network, footprint.span_direction, plan.valleys, wishes.valley_force)
    heaviness = np.ones(len(network.triangles))
    for ridge in plan.ridges:
        heaviness += wishes.ridge_weight_m * band_along(network, ridge)[0]
    heights = heights_for(network, thrusts, heaviness, level)

    fit = _fitted(network, heights, supports, area, wishes.rise_m)
    load, top = _summit(fit, network, heights, area, level)
    coefficients = fit.coefficients @ [1, load]
    gaps = _distances(fit.basis, coefficients, supports)
    _check_gaps(gaps, supports)
    nodes = np.column_stack([network.points, heights.weightless + heights.load * heights.lift])
    return Form(
        rise=float(top[2] - supports[:, 2].min()),
        top=top,
        plan_area=area.area,
        thrust=1 / load,
        support_gap=float(gaps.max()),
        deviation=float(_distances(fit.basis, coefficients, nodes).max()),
        unbalanced=thrusts.unbalanced,
        notes=notes_on(plan, footprint, thrusts.unbalanced, settings),
        surface=fit.basis.surface(coefficients),
        boundary=tuple(_on_surface(edges, fit.basis, coefficients, network.spacing) for edges in footprint.rings),
        footprint=footprint,
    )


def _support_points(footprint: Footprint, area: shapely.Polygon, step: float) -> FloatArray:
    """Points (n, 3) close together on all that is held."""
    held = [edge.curve for edges in footprint.rings for edge in edges if edge.thrust is None]
    parts = [footprint.feet, *(curve.subdivided(step).points for curve in held)]
    for wall in footprint.walls:
        points = wall.subdivided(step).points
        parts.append(points[shapely.intersects_xy(area, points[:, :2])])
    return np.concatenate(parts)


def _top_level(supports: FloatArray, rise: float) -> float:
    lowest = supports[:, 2].min()
    highest = supports[supports[:, 2].argmax()]
    if lowest + rise < highest[2] + _LEAST_CLEARANCE:
        raise InputError(
            f"This boundary cannot give a rise of {rise:g} m: its support at {place(highest)} is already "
            f"{highest[2] - lowest:.2f} m over the lowest one. Set form.rise_m higher than that."
        )
    return float(lowest + rise)


def _fitted(network: Network, heights: Heights, supports: FloatArray, area: shapely.Polygon, rise: float) -> _Fit:
    """The surface through the supports and near the nodes, with more knots only where it misses them."""
    is_free = ~network.held
    points = np.vstack([network.points[is_free], supports[:, :2]])
    at_nodes = np.column_stack([heights.weightless, heights.lift])[is_free]
    values = np.vstack([at_nodes, np.column_stack([supports[:, 2], np.zeros(len(supports))])])
    targets = np.column_stack([points, values @ [1, heights.load]])
    support_weights = np.full(len(supports), _SUPPORT_WEIGHT * _EDGE_STEP * network.spacing**2)
    weights = np.concatenate([network.lumped(network.areas)[is_free], support_weights])
    tolerances = np.repeat([_SHELL_TOLERANCE * rise, _SUPPORT_TOLERANCE], [len(at_nodes), len(supports)])
    datum = np.array([supports[:, 2].min(), 0])  # a site's height over the sea would cost the fit its digits

    basis = SplineBasis.over(area)
    for remaining in range(_MOST_REFINEMENTS, -1, -1):
        coefficients = datum + basis.fit(points, values - datum, weights, _FAIRING * network.spacing)
        misses = _distances(basis, coefficients @ [1, heights.load], targets) / tolerances
        finer = basis.refined(points[misses > 1], misses[misses > 1], _SHORTEST_SPAN)
        if not remaining or finer.shape == basis.shape:
            break
        basis = finer
    return _Fit(basis, coefficients)


def _distances(basis: SplineBasis, coefficients: FloatArray, points: FloatArray) -> FloatArray:
    """From points (n, 3) to the surface, square to it."""
    over = points[:, 2] - basis.values(coefficients, points)
    return np.asarray(np.abs(over) / np.hypot(1, norm(basis.slopes(coefficients, points))))


def _summit(
    fit: _Fit, network: Network, heights: Heights, area: shapely.Polygon, level: float
) -> tuple[float, FloatArray]:
    """The load at which the fitted surface's own top is at `level`, and that top (3,)."""
    at_nodes = fit.basis.values(fit.coefficients, network.points) @ [1, heights.load]
    highest = network.points[np.argsort(-at_nodes, kind="stable")[:_SUMMIT_NODES]]
    offsets = np.stack(np.meshgrid(_SUMMIT_PROBES, _SUMMIT_PROBES), axis=-1).reshape(-1, 2) * network.spacing
    probes = (highest[:, None] + offsets).reshape(-1, 2)
    rim = shapely.get_coordinates(area.boundary.segmentize(_EDGE_STEP * network.spacing))
    probes = np.vstack([probes[shapely.contains_xy(area, probes)], rim])
    weightless, lift = fit.basis.values(fit.coefficients, probes).T
    load = load_for(weightless, lift, level)
    found = weightless + load * lift
    if load <= 0 or found.max() > level + _SUPPORT_TOLERANCE:
        raise InputError("This boundary cannot give that rise: it is too near the highest support. Raise form.rise_m.")
    return load, np.append(probes[found.argmax()], found.max())


def _check_gaps(gaps: FloatArray, supports: FloatArray) -> None:
    if gaps.max() > _WIDEST_GAP:
        raise InputError(
            f"A smooth surface of that rise would miss the support at {place(supports[gaps.argmax()])} by "
            f"{gaps.max() * MM_PER_M:.0f} mm. Round the corner or slope the step there, or lower form.rise_m."
        )


def _on_surface(edges: tuple[Edge, ...], basis: SplineBasis, coefficients: FloatArray, step: float) -> Curve:
    """A ring as one curve, with its free edges lifted onto the surface."""
    curves = []
    for edge in edges:
        if edge.thrust is None:
            curves.append(edge.curve)
            continue
        samples = edge.curve.subdivided(step)
        points = np.column_stack([samples.points[:, :2], basis.values(coefficients, samples.points)])
        headings = samples.tangents[:, :2]
        tangents = unit(np.column_stack([headings, dot(headings, basis.slopes(coefficients, points))]))
        curves.append(Curve.through(points, tangents))
    return concatenate(curves, closed=True)
