"""How much a roof bends under its permanent load, from the written tables."""

import csv

import numpy as np

import gridtools


def permanent_bending(path, folder, **changes):
    """The greatest major moment in the timber, and its root mean square, in kNm; and the mean compression in kN."""
    values = {"structure.enabled": True, "structure.modes": 1, "loads.wind_directions_deg": [0]}
    shell = gridtools.build(path, gridtools.Settings().updated(values | changes), press=False)
    gridtools.write(shell, folder, only=["tables"])
    timber = {row["element"] for row in rows(folder / "frame" / "elements.csv") if row["kind"] == "timber"}
    forces = [row for row in rows(folder / "frame" / "forces.csv") if row["case"] == "permanent"]
    forces = [row for row in forces if row["element"] in timber]
    moments = np.array([float(row[key]) for row in forces for key in ("major_1_knm", "major_2_knm")])
    return np.abs(moments).max(), np.sqrt(np.mean(moments**2)), -np.mean([float(row["axial_1_kn"]) for row in forces])


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))
