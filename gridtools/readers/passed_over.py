"""Findings on the objects of our layers that are not used, and on hidden ones that are."""

from __future__ import annotations

from collections.abc import Sequence

from ..findings import Finding, finding
from ..grid.registry import PATTERNS
from .choice import Choice
from .items import EMPTY_BLOCK, Item, counted
from .roles import CURVES, MASTER, OUTLINE_ROLES, PRIMARY, SUPPORTS, Roles, setting_of

_OUTLINE_CURES = {
    "hatch": "A hatch's edge cannot be read: make curves of it with Rhino's DupBorder.",
    "surface": "A surface serves as an outline only if it is flat and not upright: draw its outline as a curve.",
}
_KINDS_READ = {
    MASTER: "Only surfaces, meshes and SubDs can be the master surface.",
    SUPPORTS: "Only points and curves mark supports: draw those where the structure is held.",
    CURVES: "Only curves can be grid lines: draw the beams' lines, or extract them with Rhino's ExtractWireframe.",
    PRIMARY: "Only curves can be primary arches: draw their lines, in plan or on the surface.",
    **dict.fromkeys(OUTLINE_ROLES, "Only closed curves and flat surfaces serve as outlines."),
}
_LONGEST_NAME = 60  # characters of a user's name in a message


def choice_findings(roles: Roles, choice: Choice) -> list[Finding]:
    """One finding for each layer, kind of object and reason."""
    return [*_hidden_but_used(roles, choice), *_combined(roles, choice), *_not_used(roles, choice)]


def _hidden_but_used(roles: Roles, choice: Choice) -> list[Finding]:
    groups: dict[tuple[str, str], list[Item]] = {}
    for role, items in choice.items.items():
        for item in items:
            if not item.visible:
                layers = roles.layers_of([item], role) or item.layers
                groups.setdefault((layers[0], item.kind), []).append(item)
    findings = []
    for (layer, kind), items in groups.items():
        message = f"{_subject(items, kind)} used, although {_why_unseen(items)}."
        findings.append(finding("hidden-object-used", layer, items[0].place(roles.scale), message))
    return findings


def _combined(roles: Roles, choice: Choice) -> list[Finding]:
    """Where a role has more layers than the roof has, they may be design options that were all left switched on."""
    roof_count = max(len(roles.layers_of(choice.items[MASTER], MASTER)), 1)
    findings = []
    for role, items in choice.items.items():
        layers = roles.layers_of(items, role)
        if len(layers) > roof_count:
            message = f'{len(layers)} layers of this name are used together, "{_short(layers[1])}" among them.'
            findings.append(finding("layers-combined", layers[0], items[0].place(roles.scale), message))
    return findings


def _empty_blocks_elsewhere(roles: Roles, choice: Choice) -> list[Item]:
    """Where the roof was taken for being the only surface, the linked blocks that may hold a better one."""
    roof = choice.items[MASTER]
    if not roof or choice.settings.source.object or roles.layers_of(roof, MASTER):
        return []
    return [
        item for item in roles.document.items if item.kind == EMPTY_BLOCK and item.visible and not roles.claims(item)
    ]


def _not_used(roles: Roles, choice: Choice) -> list[Finding]:
    used = {item for items in choice.items.values() for item in items}
    used_layers = {role: roles.layers_of(items, role) for role, items in choice.items.items()}
    groups: dict[tuple[str, str, str], list[Item]] = {}
    for item in roles.claimed:
        claims = roles.claims(item)
        role = max(claims, key=lambda role: (claims[role].depth, roles.can_play(item, role)))
        passed_over_by_name = role == MASTER and choice.settings.source.object
        if item not in used and not passed_over_by_name:
            reason = _reason(item, role, roles, choice, used_layers[role])
            groups.setdefault((claims[role].layer, item.kind, reason), []).append(item)
    for item in _empty_blocks_elsewhere(roles, choice):
        groups.setdefault((item.layers[0], item.kind, _wrong_kind(item, MASTER)), []).append(item)
    findings = []
    for (layer, kind, reason), items in groups.items():
        message = f"{_subject(items, kind)} not used. {reason}"
        findings.append(finding("object-not-used", layer, items[0].place(roles.scale), message))
    return findings


def _reason(item: Item, role: str, roles: Roles, choice: Choice, used_layers: Sequence[str]) -> str:
    """Why an object on the role's layer is not used, and what to do about it."""
    if not roles.can_play(item, role):
        return _wrong_kind(item, role)
    pattern = choice.settings.grid.pattern
    if role == CURVES and not PATTERNS[pattern].drawn:
        return f"The layer holds grid curves, but grid.pattern is {pattern}."
    if item.hidden:
        return "Hidden objects are left out: show them in Rhino if they should count."
    if item.off_layers:
        return f'The layer "{_short(min(item.off_layers))}" is switched off: switch it on if it should count.'
    cure = f"To use this layer, give its full path as source.{setting_of(role)}."
    if not used_layers or (role != MASTER and choice.option.excludes(item, role)):
        return f"The layer belongs to an option whose roof is not used. {cure}"
    return f'The layer "{_short(used_layers[0])}" is used in its place. {cure}'


def _wrong_kind(item: Item, role: str) -> str:
    if item.kind == EMPTY_BLOCK:
        return f'The file holds no geometry for "{_short(item.block_name)}": if it is linked, embed it in Rhino.'
    kind = "surface" if item.is_surface else item.kind
    if role in OUTLINE_ROLES and kind in _OUTLINE_CURES:
        return _OUTLINE_CURES[kind]
    return _KINDS_READ[role]


def _subject(items: Sequence[Item], kind: str) -> str:
    """The start of a sentence about these objects, up to its verb."""
    return f"{counted(len(items), kind)} on this layer {'is' if len(items) == 1 else 'are'}"


def _why_unseen(items: Sequence[Item]) -> str:
    off_layers = items[0].off_layers
    if off_layers:
        return f'the layer "{_short(min(off_layers))}" is switched off'
    return "hidden in Rhino"


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else "…" + name[-_LONGEST_NAME:]
