"""The repair stage: from a drawing to a model with one clean master surface."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError
from ..findings import Finding
from ..geometry.surfaces.faces import Face
from ..geometry.surfaces.master import MasterSurface, bounding_box
from ..geometry.surfaces.polygons import even_odd
from ..geometry.surfaces.regions import clip_in_plan
from ..model import Drawing, Model, SurfacePart
from ..settings import Settings
from .facets.atlases import smooth_atlases
from .facets.kept import on_kept_skin
from .facets.small_kinks import LEAST_REPAIRED_KINK, small_kink_findings
from .limits import Limits, seam_limit
from .outlines import named_zones, plan_rings
from .seams import WIDEST_FORESEEN, heal_seams
from .skins import drawn_once, facing_outward, outer_skin
from .values import NamedAtlas


class _Surface(NamedTuple):
    master: MasterSurface | None = None
    mesh_deviation: float | None = None
    has_seams: bool = False
    findings: tuple[Finding, ...] = ()


class _Skin(NamedTuple):
    surface: NamedAtlas
    mesh_deviation: float | None
    polysurfaces: frozenset[str]
    facet_findings: list[Finding]
    skin_findings: list[Finding]


def repair(drawing: Drawing, settings: Settings) -> Model:
    """The model that a drawing stands for. Of `settings`, only the beams' widths are read."""
    limits = Limits.of(drawing.source, seam_limit(settings))
    if drawing.boundary and not drawing.surface:
        raise InputError(
            'A boundary needs a master surface to cut. Trim the curves, and set source.boundary_layer = "".'
        )
    surface = _master_surface(drawing, limits) if drawing.surface else _Surface()
    no_splice_zones, no_splice_findings = plan_rings(drawing.no_splice, "no_splice")
    zones, zone_findings = named_zones(drawing.zones)
    return Model(
        name=drawing.name,
        unit=drawing.unit,
        surface=surface.master,
        no_splice_zones=tuple(no_splice_zones),
        curves=drawing.curves,
        mesh_deviation=surface.mesh_deviation,
        findings=(*drawing.findings, *surface.findings, *no_splice_findings, *zone_findings),
        supports=drawing.supports,
        zones=zones,
        drawing=drawing,
        seam_limit=limits.seam if surface.has_seams else None,
        primaries=drawing.primaries,
    )


def repaired_for(model: Model, settings: Settings) -> Model:
    """The model as these beams need it: the same one, unless it has seams and was repaired for other beams."""
    limit = seam_limit(settings)
    needs_no_repair = model.seam_limit is None and (limit <= WIDEST_FORESEEN or model.surface is None)
    if model.drawing is None or needs_no_repair or model.seam_limit == limit:
        return model
    return repair(model.drawing, settings)


def _master_surface(drawing: Drawing, limits: Limits) -> _Surface:
    """Facets become bends, second skins go, seams close, and the boundary cuts what is left."""
    parts, doubled_findings = drawn_once(drawing.surface)
    skin = _smooth_skin(parts, limits)
    rings, boundary_findings = plan_rings(drawing.boundary, "boundary")
    within = even_odd(rings) if drawing.boundary else None
    healed = heal_seams(skin.surface, limits, within, skin.polysurfaces)
    facet_findings = list(skin.facet_findings)
    if healed.findings or (skin.mesh_deviation is not None and len(healed.surface.atlas.charts) > 1):
        known = {found.subject for found in facet_findings if found.code == "kink-not-counted"}
        kinks = small_kink_findings(healed.surface, limits, LEAST_REPAIRED_KINK)
        facet_findings += [kink for kink in kinks if kink.subject not in known]
    atlas = facing_outward(healed.surface.atlas)
    centre = bounding_box(atlas).mean(axis=0)
    if within is not None:
        atlas = clip_in_plan(atlas, within)
        if not len(atlas.triangles):
            raise InputError(
                "The boundary encloses no part of the master surface in plan. Move it, or set "
                'source.boundary_layer = "".'
            )
    master = MasterSurface(atlas, centre, limits.crease_angle)
    findings = (*doubled_findings, *facet_findings, *skin.skin_findings, *healed.findings, *boundary_findings)
    is_welded = any(found.code in ("seam-healed", "hole-filled") for found in facet_findings)
    has_seams = healed.has_seams or is_welded or bool(skin.skin_findings) or limits.seam > WIDEST_FORESEEN
    return _Surface(master, skin.mesh_deviation, has_seams, findings)


def _smooth_skin(parts: Sequence[SurfacePart], limits: Limits) -> _Skin:
    """The smooth outer skin. Nothing is told of the smoothing of what is left out."""
    objects, deviations, facet_findings = smooth_atlases(parts, limits)
    skin, skin_findings = outer_skin(objects, limits)
    # The slack of a face that was smoothed is no modelling tolerance.
    smoothed = {found.subject for found in facet_findings if found.code == "facets-smoothed"}
    face_counts = Counter((part.ids, part.label) for part in parts if isinstance(part.geometry, Face))
    polysurfaces = frozenset(label for (_, label), count in face_counts.items() if count > 1) - smoothed
    if skin_findings:
        facet_findings = on_kept_skin(facet_findings, objects, skin)
        deviations = {label: deviation for label, deviation in deviations.items() if label in skin.labels}
    return _Skin(skin, max(deviations.values(), default=None), polysurfaces, facet_findings, skin_findings)
