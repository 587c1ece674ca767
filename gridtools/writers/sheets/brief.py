"""What one member's drawings and CNC data are made from."""

from __future__ import annotations

from typing import NamedTuple

from ...fabrication.member_types import MemberType
from ...fabrication.pressings import Pressing
from ...fabrication.values import Blank
from ...members.solids import Solid
from ...units import FloatArray
from ..cut_dimensions import CutDimensions
from .text_tables import TextTable


class Repeats(NamedTuple):
    """The members that one sheet stands for."""

    table: TextTable  # a row for each
    plan_axes: list[FloatArray]  # each (n, 2), m, from where the sheet's start goes


class Brief(NamedTuple):
    """All that one member's files need, so that another process can write them."""

    blank: Blank
    cuts: list[CutDimensions]
    pressing: Pressing
    solid: Solid  # without its connections, which the details show
    project: str
    number: int  # its place among all members, from 1
    grade: str
    fingerprint: str
    mass: float  # kg
    faulty: bool  # it or the whole roof has an error, and it must not be made
    finding_codes: list[str]
    assembly_step: int
    setup: str  # the press set-up that it shares, in words; empty if none
    plan_edges: list[FloatArray]  # each (n, 2), m: the roof's outlines, for the key plan
    plan_mates: list[FloatArray]  # the axes of the members that it meets
    plan_axis: FloatArray  # and its axis
    service_class: int
    stamp: str  # for each of its sheets, if the roof fails as a whole; else empty
    member_type: MemberType
    repeats: Repeats | None = None  # on the sheet of a type that has several members
