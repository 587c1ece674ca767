"""The layers that gridtools reads, and which objects on each can play that layer's part."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..errors import InputError, did_you_mean
from ..settings.tables import SourceSettings
from .document import UNITS, Document
from .flat_surfaces import is_flat
from .items import EMPTY_BLOCK, Item
from .layer_names import folded, layers_named, lineage, spellings_of

MASTER = "master"
BOUNDARY = "boundary"
NO_SPLICE = "no_splice"
ZONES = "zones"
SUPPORTS = "supports"
CURVES = "curves"
PRIMARY = "primary"
OUTLINE_ROLES = (BOUNDARY, NO_SPLICE, ZONES)
ROLES = (MASTER, *OUTLINE_ROLES, SUPPORTS, CURVES, PRIMARY)

MASTER_LAYER = "master"
MARK_KINDS = ("point", "point cloud", "curve")

_ZONE_ROLES = (NO_SPLICE, ZONES)
_LISTED_LAYERS = 30


class Claim(NamedTuple):
    """The layer by which an object has a role."""

    layer: str  # the one with the role's name, which the object is on or under
    depth: tuple[int, int]  # how far in: among the object's blocks, and then among layers


def setting_of(role: str) -> str:
    """The key under `[source]` that names a role's layer."""
    return "layer" if role == MASTER else f"{role}_layer"


def _layer_names(source: SourceSettings) -> dict[str, str]:
    return {role: getattr(source, setting_of(role)) or "" for role in ROLES}


class Roles:
    """A document's objects by the role that their layer gives them, whether Rhino shows them or not.

    A role's name may be that of several layers, as where each design option has a layer tree to itself.
    """

    def __init__(self, document: Document, source: SourceSettings) -> None:
        self.document = document
        self.unit = UNITS[source.units] if source.units else document.unit
        self.scale = self.unit.metres if self.unit else 1.0
        self.names = _layer_names(source)
        defaults = _layer_names(SourceSettings())
        self.named_by_user = {role for role, name in self.names.items() if name and name != defaults[role]}
        if not source.layer and not source.object:
            self.names[MASTER] = MASTER_LAYER

        self._layers = {role: set(layers_named(document.layers, name)) for role, name in self.names.items() if name}
        self._full_paths: set[tuple[str, str]] = set()
        for role, layers in self._layers.items():
            spellings = spellings_of(self.names[role])
            self._full_paths |= {(role, layer) for layer in layers if folded(layer) in spellings}
        for role in ROLES:
            if role in self.named_by_user:
                self.require(role)

        self._claims = {layers: self._claims_through(layers) for layers in {item.layers for item in document.items}}
        self._flat: dict[Item, bool] = {}
        self.claimed = [item for item in document.items if self._claims[item.layers]]  # all that is on our layers

    def require(self, role: str) -> None:
        """Refuse a file that lacks the role's layer."""
        if self._layers.get(role):
            return
        name = self.names[role]
        layers = self.document.layers
        hint = did_you_mean(name, layers) or f" Its layers are: {', '.join(layers[:_LISTED_LAYERS])}."
        raise InputError(f'The file does not have the layer "{name}" that source.{setting_of(role)} asks for.{hint}')

    def claims(self, item: Item) -> dict[str, Claim]:
        """The roles that an object's layers give it."""
        return self._claims[item.layers]

    def layers_of(self, items: Iterable[Item], role: str) -> list[str]:
        """The layers, each once, by which these objects have the role."""
        claims = (self.claims(item).get(role) for item in items)
        return list(dict.fromkeys(claim.layer for claim in claims if claim))

    def is_at_full_path(self, item: Item, role: str) -> bool:
        """Whether the role's name is the full path of the layer by which the object has it."""
        return (role, self.claims(item)[role].layer) in self._full_paths

    def usable(self, role: str) -> list[Item]:
        """The objects on the role's layers that can play it."""
        return [item for item in self.claimed if role in self.claims(item) and self.can_play(item, role)]

    def can_play(self, item: Item, role: str) -> bool:
        """Whether an object on the role's layer is of a kind that serves. An empty block may hold the roof."""
        if role == MASTER:
            return self.may_be_roof(item)
        if role == SUPPORTS:
            return item.kind in MARK_KINDS
        return item.kind == "curve" or (role in OUTLINE_ROLES and self._is_flat(item))

    def may_be_roof(self, item: Item) -> bool:
        """Whether it is a surface or an empty block, and its layer does not show that it stands for something else."""
        if not item.is_surface and item.kind != EMPTY_BLOCK:
            return False
        claims = self.claims(item)
        master = claims.get(MASTER)
        others = {role for role, claim in claims.items() if master is None or claim.depth > master.depth}
        # A layer that the user names for its curves or marks may hold the roof too.
        others -= self.named_by_user & {CURVES, SUPPORTS}
        # So may one called "primary", which is a common name for the main thing in a file.
        others.discard(PRIMARY)
        if not others:
            return True
        return item.is_surface and SUPPORTS not in others and not self._is_flat(item)

    def _is_flat(self, item: Item) -> bool:
        if item not in self._flat:
            self._flat[item] = is_flat(item, self.scale)
        return self._flat[item]

    def _claims_through(self, item_layers: tuple[str, ...]) -> dict[str, Claim]:
        """The roles of an object that has these layers: one for each block round it, and then its own."""
        claims: dict[str, Claim] = {}
        for block_depth, path in enumerate(item_layers):
            under_zones = False
            for layer_depth, layer in enumerate(lineage(path)):
                roles = [role for role, layers in self._layers.items() if layer in layers]
                for role in roles:
                    # `zones::supports` is a zone of that name.
                    if not under_zones or role in _ZONE_ROLES or (role, layer) in self._full_paths:
                        claims.setdefault(role, Claim(layer, (block_depth, layer_depth)))
                under_zones |= any(role in _ZONE_ROLES for role in roles)
        return claims
