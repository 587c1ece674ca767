"""All the checks of fit, on the parts as they are placed."""

from __future__ import annotations

from collections.abc import Iterator

from ...findings import Finding
from ...members.assembly.values import Assembly
from ...members.play import play_of
from ...members.values import Framing
from ...settings import Settings
from ..values import PartList
from .access import blockages
from .collisions import collisions
from .distances import end_and_edge_distances
from .embedment import embedment
from .limits import least_distances
from .scene import Faults, Scene
from .schedule import make_schedule
from .shank_ends import shank_ends, threading
from .spacings import spacings


def prove_fit(framing: Framing, parts: PartList, assembly: Assembly, settings: Settings) -> list[Finding]:
    """An error for each connection whose parts do not fit. `framing` has all its cuts and drillings."""
    if not framing.members or not (parts.steel or parts.fasteners):
        return []
    scene = Scene(framing, parts)
    schedule = make_schedule(scene.timbers, scene.parts, assembly)
    return [
        *scene.findings("fastener-too-near", _too_near(scene)),
        *scene.findings("parts-collide", collisions(scene)),
        *scene.findings("part-blocked", blockages(scene, schedule, play_of(settings))),
    ]


def _too_near(scene: Scene) -> Iterator[Faults]:
    embedded = embedment(scene)
    limits = least_distances(scene.parts)
    yield from end_and_edge_distances(scene, embedded, limits)
    yield from spacings(scene, embedded, limits)
    yield from shank_ends(scene, embedded)
    yield from threading(scene)
