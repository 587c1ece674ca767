"""BTLx 2.3.1 files: for a member, with its blank as a raw part; and for the loose laths and blocks."""

from __future__ import annotations

import uuid
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...fabrication.grading import lay_up_text
from ...fabrication.values import Blank
from ...members.values import Fitting
from ...units import MM_PER_M, FloatArray
from ..drilling_dimensions import fitting_box
from ..section_corners import BOTTOM_RIGHT, TOP_LEFT, TOP_RIGHT
from ..text import printable
from .elements import polyline, position, tag
from .gathering import Processings
from .processings import machined_part
from .reference_sides import RIGHT, TOP, reference_side

_GUID_NAMESPACE = uuid.UUID("6d0f5b4e-52c1-4f6b-9a57-3c1f0c0de701")
_X_AXIS, _Y_AXIS, _ = np.eye(3)
_ATTRIBUTE_TYPES = {int: "integer", str: "string"}  # any other value is `real`


def member_btlx(blank: Blank, project: str, number: int, grade: str, fingerprint: str, mass: float) -> str:
    """The text of a member's file: the blank, and the part within it with every face and cut to mill.

    `number` is the member's among all parts, from 1, and `mass` is in kilograms.
    """
    member_id = blank.member.id
    machined = machined_part(blank)
    guid = _guid(project, member_id)
    user_attributes = _user_attributes(blank, fingerprint)
    shared_attributes = {
        "SingleMemberNumber": number,
        "Count": 1,
        "Annotation": member_id,
        "Material": "Glulam",
        "TimberGrade": grade,
    }

    part_in_blank = tag("PartRefs", tag("PartRef", position(machined.offset, _X_AXIS, _Y_AXIS), GUID=guid))
    raw_body = _blank_outlines(blank) + user_attributes + part_in_blank
    raw_part = tag("Rawpart", raw_body, PartType="blank", **shared_attributes, **_box_size(blank.part_frame.size))

    box = machined.box
    body = _transformation(box.origin, box.axes, guid) + user_attributes
    if machined.planes:
        body += tag("UserReferencePlanes", "".join(machined.planes))
    body += tag("Processings", "".join(machined.processings))
    part = tag(
        "Part", body, Designation=f"Beam {member_id}", Weight=round(mass, 1), **shared_attributes, **_box_size(box.size)
    )
    return _document(project, tag("Rawparts", raw_part) + tag("Parts", part))


def fittings_btlx(fittings: Sequence[Fitting], project: str, first_number: int, grade: str) -> str:
    """The text of one file with the laths and blocks as boxes, numbered from `first_number`.

    Each has its own drillings. A lath is milled flush, and drilled for the lap's bolt, once it is in its seat.
    """
    parts = []
    for number, fitting in enumerate(fittings, first_number):
        box = fitting_box(fitting)
        body = _transformation(box.origin, box.axes, _guid(project, fitting.id))
        if fitting.drillings:
            drilled = Processings(box)
            drilled.add_drillings(fitting.drillings, 1)
            body += tag("UserReferencePlanes", "".join(drilled.planes))
            body += tag("Processings", "".join(drilled.processings))
        part = tag(
            "Part",
            body,
            SingleMemberNumber=number,
            Count=1,
            Designation=f"Beam {fitting.kind}",
            Annotation=fitting.id,
            TimberGrade=grade,
            **_box_size(box.size),
        )
        parts.append(part)
    return _document(project, tag("Parts", "".join(parts)))


def _document(project: str, body: str) -> str:
    root = tag(
        "BTLx",
        tag("Project", body, Name=project),
        xmlns="https://www.design2machine.com",
        Version="2.3.1",
        Language="en",
    )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{root}'


def _guid(project: str, part_id: str) -> str:
    """A part's GUID in braces, the same in every run."""
    guid = uuid.uuid5(_GUID_NAMESPACE, printable(f"{project}/{part_id}"))
    return f"{{{guid}}}"


def _box_size(size: Iterable[float]) -> dict[str, float]:
    """A box's attributes in millimetres, from its length, height and width in metres."""
    length, height, width = map(float, size)
    return {"Length": MM_PER_M * length, "Height": MM_PER_M * height, "Width": MM_PER_M * width}


def _transformation(origin: FloatArray, axes: FloatArray, guid: str) -> str:
    """Where a part's box lies in the building."""
    return tag("Transformations", tag("Transformation", position(origin, axes[0], axes[1]), GUID=guid))


def _user_attributes(blank: Blank, fingerprint: str) -> str:
    """What BTLx has no field for: the blank's type and its lamellas. A second stack's names start with `cross_`."""
    values: dict[str, Any] = {"blank_type": blank.shape.type, "fingerprint": fingerprint}
    for prefix, layup in zip(("", "cross_"), blank.layups):
        values[f"{prefix}lamella_mm"] = MM_PER_M * (layup.thickness or 0.0)
        values[f"{prefix}lamellas"] = layup.count
        values[f"{prefix}stacked_across"] = layup.across
        if np.isfinite(layup.radius):
            values[f"{prefix}inner_radius_mm"] = MM_PER_M * layup.radius
    values["lay_up"] = lay_up_text(blank.lamella_classes)
    elements = []
    for name, value in values.items():
        value_type = _ATTRIBUTE_TYPES.get(type(value), "real")
        elements.append(tag("UserAttribute", Name=name, Value=value, Type=value_type))
    return tag("UserAttributes", "".join(elements))


def _blank_outlines(blank: Blank) -> str:
    """The blank's right and top face, each projected onto that side of its box."""
    corners = blank.sections(blank.stations)
    outlines = []
    for side, first_edge, second_edge in ((RIGHT, BOTTOM_RIGHT, TOP_RIGHT), (TOP, TOP_RIGHT, TOP_LEFT)):
        ring = np.concatenate([corners[:, first_edge], corners[::-1, second_edge], corners[:1, first_edge]])
        projected = reference_side(blank.part_frame, side).local(ring) * [1, 1, 0]
        outlines.append(tag("Outline", tag("Contour", polyline(projected)), ReferencePlaneID=side, Process="no"))
    return tag("Outlines", "".join(outlines))
