"""A build's files, read into millimetres about a point near the roof."""

import csv
import re
from pathlib import Path

import numpy as np
import rhino3dm

from .bodies import Body
from .btlx import read_btlx
from .values import Build, Fastener

_TIMBER_FITTINGS = ("lath", "shear-block", "packing")
# EN 14080 tables 4 and 5, kg/m³
_DENSITIES = {
    **{"GL24h": 385, "GL28h": 425, "GL30h": 430, "GL32h": 440},
    **{"GL24c": 365, "GL28c": 390, "GL30c": 390, "GL32c": 400},
}


def read_build(folder):
    folder = Path(folder)
    meshes = _meshes(folder / "model.3dm")
    origin = meshes["members"][0][1][0] if meshes["members"] else np.zeros(3)
    places = [row for name in ("nodes", "splices", "connections") for row in read_table(folder / f"{name}.csv")]
    return Build(
        bodies=_bodies(meshes, origin),
        fasteners=[_fastener(row, origin) for row in read_table(folder / "fasteners.csv")],
        steel_rows={row["id"]: row for row in read_table(folder / "steel.csv")},
        places={row["id"]: _point(row) - origin for row in places},
        errors=[row for row in read_table(folder / "findings.csv") if row["severity"] == "error"],
        btlx=read_btlx(folder / "cnc", origin),
        density=_density(folder / "settings.toml"),
    )


def read_table(path):
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _point(row):
    return 1000 * np.array([float(row[f"{axis}_m"]) for axis in "xyz"])


def _fastener(row, origin):
    direction = np.array([float(row[f"direction_{axis}"]) for axis in "xyz"])
    return Fastener(
        id=row["id"],
        kind=row["kind"],
        connection=row["connection"],
        members=tuple(row["members"].split()),
        diameter=float(row["diameter_mm"]),
        length=float(row["length_mm"]),
        start=_point(row) - origin,
        direction=direction / np.linalg.norm(direction),
        outer=float(row["outer_mm"] or 0),
        head=float(row["head_mm"] or 0),
        loading=row["loading"],
    )


def _meshes(path):
    """By layer: each mesh's user text, vertices and triangles."""
    file = rhino3dm.File3dm.Read(str(path))
    if file is None:
        raise FileNotFoundError(path)
    scale = rhino3dm.UnitSystem.UnitScale(file.Settings.ModelUnitSystem, rhino3dm.UnitSystem.Millimeters)
    layers = [layer.Name for layer in file.Layers]
    meshes = {"members": [], "fittings": [], "steel": [], "blanks": []}
    for item in file.Objects:
        layer = layers[item.Attributes.LayerIndex]
        if layer in meshes:
            mesh = item.Geometry
            vertices = np.array([(point.X, point.Y, point.Z) for point in mesh.Vertices.ToPoint3dArray()])
            faces = mesh.Faces
            triangles = np.array(list(map(faces.__getitem__, range(len(faces)))))[:, :3]
            meshes[layer].append((dict(item.Attributes.GetUserStrings()), scale * vertices, triangles))
    return meshes


def _bodies(meshes, origin):
    # The grain runs along the blank, whose mesh is a row of four-cornered sections.
    fibres = {text["id"]: corners.reshape(-1, 4, 3).mean(axis=1) - origin for text, corners, _ in meshes["blanks"]}
    bodies = []
    for text, vertices, triangles in meshes["members"]:
        bodies.append(Body(text["id"], "member", vertices - origin, triangles, fibre=fibres[text["id"]]))
    for text, vertices, triangles in meshes["fittings"]:
        if text["kind"] in _TIMBER_FITTINGS:
            members = tuple(text["members"].split())
            fibre = fibres[members[0]]
            bodies.append(Body(text["id"], text["kind"], vertices - origin, triangles, text["at"], members, fibre))
    for text, vertices, triangles in meshes["steel"]:
        members = tuple(text.get("members", "").split())
        bodies.append(Body(text["id"], text["kind"], vertices - origin, triangles, text["connection"], members))
    return bodies


def _density(path):
    text = path.read_text(encoding="utf-8")
    given = re.search(r"^density_k_kg_m3 = ([\d.]+)", text, re.MULTILINE)
    return float(given[1]) if given else _DENSITIES[re.search(r'^grade = "(GL\w+)"', text, re.MULTILINE)[1]]
