"""A warning for each setting that is away from its default, and that the roof does not follow."""

from __future__ import annotations

from fnmatch import fnmatchcase

from ..findings import Finding, finding
from ..settings import Settings, entries, is_unset
from ..settings.settings import Entry
from ..settings.text import toml_value
from .roof import Roof
from .rules import RULES, Rule

_LONGEST_VALUE = 40  # characters in a message
# The settings file in an output folder of 0.1.0 holds these, though the user never chose them.
_FORMER_DEFAULTS = {"joints.bolt_hole_mm": 21.0, "edge_beam.diameter_mm": 323.9, "edge_beam.wall_mm": 12.5}


def ignored_findings(given: Settings, roof: Roof) -> tuple[Finding, ...]:
    """`given` are the settings as the user gave them, before any that others imply."""
    if not roof.members:
        return ()
    findings = []
    for key, _, value in _changed(given):
        verdict = _orientation_verdict(value, roof) if key == "beam.orientation" else _verdict(key, roof)
        if verdict is None:
            continue
        text = toml_value(value)
        setting = key if len(text) > _LONGEST_VALUE else f"{key} = {text}"
        findings.append(finding("setting-ignored", key, roof.members[0].middle, f"{setting} {verdict}."))
    return tuple(findings)


def rule_for(key: str, roof: Roof) -> Rule | None:
    """The first rule by which the roof ignores this setting, if any."""
    for rule in RULES:
        if any(fnmatchcase(key, pattern) for pattern in rule.keys.split()) and rule.applies(roof):
            return rule
    return None


def _changed(settings: Settings) -> list[Entry]:
    changed = []
    for entry, default in zip(entries(settings), entries(Settings())):
        if not is_unset(entry.value) and entry.value not in (default.value, _FORMER_DEFAULTS.get(entry.key)):
            changed.append(entry)
    return changed


def _verdict(key: str, roof: Roof) -> str | None:
    rule = rule_for(key, roof)
    return None if rule is None else "is ignored: " + rule.reason.format(roof=roof)


def _orientation_verdict(orientation: str, roof: Roof) -> str | None:
    """The one setting that some lines may follow and others not. The members themselves tell."""
    turned = {member.line for member in roof.members if member.orientation == "surface-normal"}
    if orientation == "surface-normal" or not turned:
        return None
    if roof.is_woven:
        return "is ignored: woven flanges lie on each other, so they are always surface-normal"
    lines = {member.line for member in roof.members}
    return (
        f"is ignored on {len(turned)} of the {len(lines)} lines: they lie in no plane that a beam can stand in, so "
        "their members are surface-normal"
    )
