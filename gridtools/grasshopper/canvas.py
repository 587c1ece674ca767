"""One run of one component: its inputs in our terms, and our results in Rhino's."""

from __future__ import annotations

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Callable, TypeVar

import numpy as np

from ..errors import InputError
from ..findings import KINDS, Finding
from ..geometry.curves.curve import Curve
from ..grid.values import Grid
from ..gridshell import Gridshell
from ..members.values import Member
from ..model import Model, Unit
from ..readers.document import UNITS, unit_named
from ..readers.models import model_of
from ..settings import Settings
from ..settings.paths import typed_path
from ..stages import Stages
from ..units import FloatArray, IndexArray
from ..writers.readable import by_cause, readable_summary
from ..writers.rhino import geometry as rhino_geometry
from ..writers.source import source_account, source_rows
from ..writers.summary import summary
from . import adapter
from .ports import Component, metres_per_unit

Item = TypeVar("Item")
Outputs = tuple[Any, ...]
Archives = dict[str, list[Any]]  # by role: geometry as text, and points as their coordinates
_ROLES = ("surface", "boundary", "no_splice", "curves", "supports", "zones", "primaries")
_MODELS_KEPT = 6
_models: dict[str, Stages] = {}  # Grasshopper hands over a component's geometry again whenever any input changes


class MissingInput(Exception):
    """Not a mistake: the user is still wiring."""


@dataclass(frozen=True, eq=False)
class Design:
    """What passes from one component to the next. It is not iterable, so Grasshopper leaves it whole."""

    stages: Stages
    settings: Settings
    archives: Archives  # the geometry that it was made from

    def __repr__(self) -> str:
        return f"gridtools design ({self.settings.grid.pattern})"


class Call:
    """One run of a component. `inputs` has a value for each port; a list, without empty items, if it takes many."""

    def __init__(self, host: Any, component: Component, inputs: dict[str, Any]) -> None:
        self.host = host
        self.component = component
        self.inputs: dict[str, Any] = {}
        for port in component.inputs:
            value = inputs.get(port.name)
            if port.many:
                wired = () if value is None else value
                value = [item for item in wired if item is not None and item != ""]
            self.inputs[port.name] = value
        self.unit = unit_named(adapter.unit_name())

    def needed(self, name: str, hint: str) -> Any:
        """An input's value. If there is none, the component stops and shows the hint."""
        if self.inputs[name] in (None, [], ""):
            raise MissingInput(hint)
        return self.inputs[name]

    @property
    def metres(self) -> float:
        """In one unit of the document."""
        return self._known_unit().metres

    def _known_unit(self) -> Unit:
        if self.unit is None:
            raise InputError(
                "The Rhino document has no unit. Give it one, or set source.units with the Settings component."
            )
        return self.unit

    def design(self) -> Design:
        """The incoming design, with this component's settings."""
        design = self.handle("design", Design)
        if design is None:
            raise MissingInput("Connect design to the design output of Master Surface, or of a component after it.")
        self.unit = design.stages.model.unit
        return replace(design, settings=self.changed(design.settings))

    def handle(self, name: str, kind: type[Item]) -> Item | None:
        """An input that must be one of our own objects, of this class; None if it is not wired."""
        value = self.inputs.get(name)
        if value is not None and not isinstance(value, kind):
            raise InputError(f"{name} takes the {name} output of a gridtools component, not a {type(value).__name__}.")
        return value

    def changed(self, settings: Settings) -> Settings:
        """The settings, with the value of each wired input that stands for one. Lengths are converted."""
        if settings.source.units:
            self.unit = UNITS[settings.source.units]
        for port in self.component.inputs:
            value = self.inputs[port.name]
            if not port.setting or value is None or value in ([], ""):
                continue
            if port.hint == "point":
                value = adapter.place_of(value)[:2]
            unit = metres_per_unit(port.setting)
            if unit:
                value = np.round(np.array(value, dtype=float) * self.metres / unit, 9).tolist()
            try:
                settings = settings.updated({port.setting: value})
            except InputError as error:
                advice = f" Its input is in the document's unit, {self._known_unit().name.lower()}." if unit else ""
                raise InputError(f"{port.name}: {error}{advice}") from None
        return settings

    def archived(self, port: str) -> list[str]:
        """The geometry at an input, as archives in JSON."""
        return [adapter.serialised(geometry, port) for geometry in self.inputs[port]]

    def new_design(self, settings: Settings, inherited: Archives | None = None, **added: list[Any]) -> Design:
        """A design from archived geometry by its role, added to any that an earlier component had."""
        settings = self.changed(settings)
        inherited = inherited or {}
        archives = {role: inherited.get(role, []) for role in _ROLES} | added
        saved = adapter.definition_path(self.host)
        name = Path(saved).stem if saved else "gridshell"
        return Design(_stages_for(archives, name, self._known_unit(), settings), settings, archives)

    def path(self, text: str) -> Path:
        """A path that the user typed. A relative one starts from the definition's folder."""
        path = typed_path(text.strip().strip('"'))
        if path.is_absolute():
            return path
        saved = adapter.definition_path(self.host)
        if saved is None:
            raise InputError(
                f'"{text}" is a relative path, and the definition is not saved. Save it, or give a full path.'
            )
        return Path(saved).parent / path

    def say(self, severity: str, text: str) -> None:
        """Show an `error`, a `warning` or a `remark` on the component."""
        adapter.report(self.host, severity, text)

    def report(self, findings: Iterable[Finding]) -> None:
        """One message for each cause, or a large roof would bury its component."""
        for code, group in by_cause(findings).items():
            kind = KINDS[code]
            worst = group[0]
            self.say(kind.severity, f"{kind.title} ({len(group)}). {worst.subject}: {worst.message} {kind.cure}")

    def report_source(self, model: Model, before: Model | None = None, grid: Grid | None = None) -> None:
        """Remark on what was used, left out and repaired, and give the findings that the model `before` had not."""
        rows = source_rows(source_account(model, grid))
        self.say("remark", " ".join(f"{title}: {text}." for title, text in rows.items()))
        told = set(before.findings if before else ())
        self.report(finding for finding in model.findings if finding not in told)

    def length(self, metres: float | None) -> float | None:
        """A length in the document's unit; None if it is unknown or infinite."""
        return None if metres is None or math.isinf(metres) else float(metres) / self.metres

    def points(self, points: Iterable[Iterable[float]]) -> list[Any]:
        """Rhino's points, from coordinates in metres."""
        return [adapter.point(*(float(part) / self.metres for part in point)) for point in points]

    def curve(self, curve: Curve) -> Any:
        """Rhino's curve in the document's unit, with fewer arcs than ours."""
        return adapter.native(rhino_geometry.nurbs_curve(curve.thinned(1.0, 0.08), 1 / self.metres))

    def mesh(self, vertices: FloatArray, triangles: IndexArray) -> Any:
        """Rhino's mesh, from vertices (vertex, 3) in metres and triangles (triangle, 3)."""
        return adapter.native(rhino_geometry.mesh(vertices / self.metres, triangles))


def _stages_for(archives: Archives, name: str, unit: Unit, settings: Settings) -> Stages:
    """The stages of the model that this geometry makes. The models that were used last are kept."""
    key = hashlib.sha256(repr((archives, name, unit, settings.source)).encode("utf-8", "replace")).hexdigest()
    if key not in _models:
        given: dict[str, Any] = {role: _decoded(entries, role) for role, entries in archives.items()}
        given["zones"] = {f"zone {number}": curve for number, curve in enumerate(given["zones"], 1)}
        _models[key] = Stages(model_of(given, unit, settings, name))
    _models[key] = _models.pop(key)  # to the end, as the newest
    if len(_models) > _MODELS_KEPT:
        del _models[next(iter(_models))]
    return _models[key]


def _decoded(entries: list[Any], role: str) -> list[Any]:
    return [adapter.decoded(entry, role) if isinstance(entry, str) else entry for entry in entries]


def by_line(design: Design, value: Callable[[Member], Any]) -> Any:
    """A tree with a branch for each line, numbered as the lines are, and a value for each of its members."""
    framing = design.stages.framing(design.settings)
    branches: dict[str, list[Any]] = {line.id: [] for line in framing.grid.lines}
    for member in framing.members:
        branches[member.line].append(value(member))
    return listed(list(branches.values()))


def listed(branches: Sequence[Iterable[Any]]) -> Any:
    """A tree with a branch for each list, numbered from 0."""
    return adapter.tree({(index,): items for index, items in enumerate(branches)})


def by_member(design: Design, values: Callable[[Member], Iterable[Any]]) -> Any:
    """A tree with a branch {line; member} for each member."""
    framing = design.stages.framing(design.settings)
    lines = {line.id: index for index, line in enumerate(framing.grid.lines)}
    counts: dict[str, int] = defaultdict(int)
    branches: dict[tuple[int, ...], Iterable[Any]] = {}
    for member in framing.members:
        branches[lines[member.line], counts[member.line]] = values(member)
        counts[member.line] += 1
    return adapter.tree(branches)


def in_words(shell: Gridshell) -> str:
    """The verdict and the key figures, as text for a panel."""
    return readable_summary(shell, summary(shell, priced=False))
