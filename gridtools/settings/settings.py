"""All that the user chose, checked."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from ..errors import InputError, did_you_mean
from ..grid.registry import PATTERNS
from . import joint_tables, structural_tables, tables
from .options import Option, is_unset
from .toml import read_toml

FAMILIES = ("A", "B", "C")
_PLAIN_FAMILY = tables.FamilySettings()


class Entry(NamedTuple):
    """One setting: its dotted key, what it may hold, and its value."""

    key: str
    option: Option
    value: Any


@dataclass(frozen=True)
class Settings:
    """Immutable settings. Read one as `settings.grid.spacing_m`; change some with `updated`."""

    source: tables.SourceSettings = tables.SourceSettings()
    grid: tables.GridSettings = tables.GridSettings()
    family: tables.Families = tables.Families()
    panels: tables.PanelSettings = tables.PanelSettings()
    beam: tables.BeamSettings = tables.BeamSettings()
    timber: structural_tables.TimberSettings = structural_tables.TimberSettings()
    members: tables.MemberSettings = tables.MemberSettings()
    joints: tables.JointSettings = tables.JointSettings()
    blank: tables.BlankSettings = tables.BlankSettings()
    lamination: tables.LaminationSettings = tables.LaminationSettings()
    press: tables.PressSettings = tables.PressSettings()
    transport: tables.TransportSettings = tables.TransportSettings()
    cost: tables.CostSettings = tables.CostSettings()
    carbon: structural_tables.CarbonSettings = structural_tables.CarbonSettings()
    structure: structural_tables.StructureSettings = structural_tables.StructureSettings()
    edge_beam: structural_tables.EdgeBeamSettings = structural_tables.EdgeBeamSettings()
    loads: structural_tables.LoadSettings = structural_tables.LoadSettings()
    factors: structural_tables.FactorSettings = structural_tables.FactorSettings()
    robustness: structural_tables.RobustnessSettings = structural_tables.RobustnessSettings()
    steel: joint_tables.SteelSettings = joint_tables.SteelSettings()
    node: joint_tables.NodeSettings = joint_tables.NodeSettings()
    splice: joint_tables.SpliceSettings = joint_tables.SpliceSettings()
    edge_joint: joint_tables.EdgeJointSettings = joint_tables.EdgeJointSettings()
    form: tables.FormSettings = tables.FormSettings()

    def __post_init__(self) -> None:
        for key, option, value in entries(self):
            if value is not None:
                _checked(key, option, value)
        rules = self.lamination
        if rules.min_ratio > rules.full_strength_ratio:
            raise InputError("lamination.min_ratio must not be over lamination.full_strength_ratio.")
        if rules.service_class == 3 and min(rules.stock_mm) > rules.max_class_3_mm:
            raise InputError("lamination.stock_mm has no lamella within lamination.max_class_3_mm. Add a thinner one.")
        if self.members.min_length_m > self.members.max_length_m / 2:
            raise InputError("members.max_length_m must be at least twice members.min_length_m.")
        directions = self.loads.wind_directions_deg
        list_counts = (1, 2, 4) if is_unset(directions) else (1, len(directions))
        if len(self.loads.wind_coefficients) not in list_counts:
            raise InputError("loads.wind_coefficients needs one list, or one for each of loads.wind_directions_deg.")
        bearings = {round(direction % 360, 6) for direction in directions}
        if len(bearings) < len(directions):
            raise InputError(
                "loads.wind_directions_deg has one direction twice. For a second case, turn it by a degree."
            )
        tube = self.edge_beam
        if tube.wall_mm and tube.diameter_mm and tube.wall_mm > tube.diameter_mm / 2:
            raise InputError("edge_beam.wall_mm must not be over half of edge_beam.diameter_mm.")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Settings:
        """The defaults, changed by a TOML file."""
        values = read_toml(path)
        try:
            return cls().updated(values)
        except InputError as error:
            raise InputError(f"{os.fspath(path)}: {error}") from None

    def updated(self, values: Mapping[str, Any]) -> Settings:
        """A copy with these values, given by dotted key or in nested mappings. None restores a default."""
        known = {entry.key.casefold(): entry for entry in entries(Settings())}
        changes: dict[str, Any] = {}
        for given, value in _flattened(values):
            if given.casefold() not in known:
                raise InputError(f"{given} is not a setting.{_suggestion(given, [e.key for e in known.values()])}")
            key, option, default = known[given.casefold()]
            unset = is_unset(value) or (default is None and isinstance(value, str) and not value.strip())
            changes[key] = default if unset else _checked(key, option, value)
        return _replaced(self, changes)


def entries(table: Any, prefix: str = "") -> Iterator[Entry]:
    """Every setting in `Settings`, or in one of its tables, in the order of a settings file."""
    for field in fields(table):
        value = getattr(table, field.name)
        if "option" in field.metadata:
            yield Entry(prefix + field.name, field.metadata["option"], value)
        else:
            yield from entries(value, f"{prefix}{field.name}.")


def spacing_of(settings: Settings, family: str) -> float:
    """The distance between a family's neighbouring lines, in metres."""
    return float(_family_table(settings, family).spacing_m or settings.grid.spacing_m)


def section_of(settings: Settings, family: str, is_primary: bool = False) -> tuple[float, float]:
    """The width and depth of a family's beams, or of the primary arches among them, in metres."""
    chosen = _family_table(settings, family)
    width_mm = chosen.width_mm or settings.beam.width_mm
    depth_mm = chosen.depth_mm or settings.beam.depth_mm
    if is_primary:
        width_mm = settings.members.primary_width_mm or width_mm
        depth_mm = settings.members.primary_depth_mm or depth_mm
    return width_mm / 1000, depth_mm / 1000


def _family_table(settings: Settings, family: str) -> tables.FamilySettings:
    """A family that the pattern does not lay has nothing of its own. Nor have drawn arches, which have no table."""
    pattern = PATTERNS[settings.grid.pattern]
    if family not in pattern.families and not pattern.drawn:
        return _PLAIN_FAMILY
    return getattr(settings.family, family, _PLAIN_FAMILY)


def _checked(key: str, option: Option, value: Any) -> Any:
    try:
        return option.checked(value)
    except ValueError as error:
        raise InputError(f"{key} {error}") from None


def _flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested mappings as pairs of a dotted key and its value."""
    for name, value in values.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}".strip(), value


def _suggestion(given: str, keys: list[str]) -> str:
    name = given.casefold().rpartition(".")[2]
    namesakes = [key for key in keys if key.rpartition(".")[2] == name and not key.startswith("family.")]
    if len(namesakes) == 1:
        return f" Did you mean {namesakes[0]}?"
    return did_you_mean(given, keys) or " `gridtools init` writes a file that lists them all."


def _replaced(table: Any, changes: dict[str, Any]) -> Any:
    """A copy of a table, with changes by their dotted key below it."""
    values = {key: value for key, value in changes.items() if "." not in key}
    for name in {key.partition(".")[0] for key in changes} - set(values):
        inner = {key.partition(".")[2]: value for key, value in changes.items() if key.startswith(name + ".")}
        values[name] = _replaced(getattr(table, name), inner)
    return replace(table, **values)
