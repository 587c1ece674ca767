"""Which objects of a file play which part. What Rhino shows comes before what it does not."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError
from ..grid.registry import PATTERNS
from ..settings import Settings
from .items import EMPTY_BLOCK, Item, most_visible
from .options import Option
from .roles import CURVES, MASTER, OUTLINE_ROLES, PRIMARY, SUPPORTS, Roles
from .selection import master_items


class Choice(NamedTuple):
    """The objects that are used, and what is needed to say why the others are not."""

    items: dict[str, list[Item]]  # by role
    option: Option
    settings: Settings


def choose(roles: Roles, settings: Settings) -> Choice:
    """The objects for every role. Raises InputError where it is not clear which are meant."""
    roof = master_items(roles, settings)
    option = Option(roles, roof, MASTER)
    items = {MASTER: roof, CURVES: []}
    if PATTERNS[settings.grid.pattern].drawn:
        items[CURVES] = _grid_curves(roles, option, roof)
    if not roof:
        roof = items[CURVES]
        option = Option(roles, roof, CURVES)
    wholly_hidden = not any(item.visible for item in (*roof, *roles.claimed))
    for role in (*OUTLINE_ROLES, SUPPORTS, PRIMARY):
        is_asked_for = wholly_hidden or role in roles.named_by_user
        items[role] = _items_for(role, roles, option, roof, is_asked_for)
    return Choice(items, option, settings)


def items_without_roof(roles: Roles, role: str) -> list[Item]:
    """The objects for a role in a plan, which has no roof yet."""
    return _items_for(role, roles, Option(roles, [], MASTER), [], is_asked_for=role in roles.named_by_user)


def _grid_curves(roles: Roles, option: Option, roof: Sequence[Item]) -> list[Item]:
    """The pattern `curves` asks for the layer, so it is used even if it is switched off."""
    roles.require(CURVES)
    curves = _items_for(CURVES, roles, option, roof, is_asked_for=True)
    if curves:
        return curves
    other_layers = roles.layers_of(roles.usable(CURVES), CURVES)
    if other_layers:
        raise InputError(
            f'The curves on "{other_layers[0]}" belong to another option than the master surface. To use them all '
            "the same, give that full path as source.curves_layer."
        )
    message = f'The layer "{roles.names[CURVES]}" holds no curve. Name another with source.curves_layer.'
    for item in roles.claimed:
        if item.kind == EMPTY_BLOCK and CURVES in roles.claims(item):
            raise InputError(f'{message} Its block "{item.block_name}" has no geometry: if it is linked, embed it.')
    raise InputError(message)


def _items_for(role: str, roles: Roles, option: Option, roof: Sequence[Item], is_asked_for: bool) -> list[Item]:
    """The objects of this option on the role's layer.

    Hidden ones count only if none is visible: those that are hidden with the roof, or any if the layer is asked for.
    """
    roof_surfaces = {item for item in roof if item.is_surface}
    pool = [item for item in roles.usable(role) if item not in roof_surfaces and not option.excludes(item, role)]
    off_with_roof = {layer for item in roof for layer in item.off_layers}
    if not is_asked_for:
        pool = [item for item in pool if not item.hidden and item.off_layers <= off_with_roof]
    found = most_visible(pool)
    at_full_path = [item for item in found if roles.is_at_full_path(item, role)]
    if at_full_path or not found:
        return at_full_path
    layers = option.nearest_layers(roles.layers_of(found, role), role)
    return [item for item in found if roles.claims(item)[role].layer in layers]
