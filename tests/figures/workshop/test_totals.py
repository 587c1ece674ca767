"""summary.json, carbon.csv and the workbook."""

import math
from collections import Counter

import numpy as np
import openpyxl
import pytest
from pytest import approx

from tests.figures.workshop.beams import angle_between
from tests.figures.workshop.blanks import ArchBlank, StraightBlank
from tests.figures.workshop.choices import (
    DENSITY,
    GLULAM_CARBON,
    RATES,
    STEEL_CARBON,
    STEEL_DENSITY,
)
from tests.figures.workshop.hardware import Splice, bolts_kg
from tests.figures.workshop.roofs import LIGHT_LOADS, SLOPE, VAULT
from tests.figures.workshop.setting_out import dowelled_layout
from tests.figures.workshop.written import assert_cells, assert_row, assert_rows, parsed

LAPPED = ["slope", "vault"]
STORED_CARBON = 0.5 * 44 / 12 / 1.12  # kg CO₂ in each kg of wood at 12 % moisture, EN 16449
LATH_VOLUME = 4 * SLOPE.lath[0] * 0.14 * SLOPE.lath[1]
COST_ITEMS = {
    "straight blanks": ("m³", "straight_per_m3"),
    "single-curved blanks": ("m³", "single_curved_per_m3"),
    "double-curved or twisted blanks": ("m³", "double_curved_per_m3"),
    "laths and shear blocks": ("m³", "straight_per_m3"),
    "glue lines": ("m²", "glue_line_per_m2"),
    "cuts": ("each", "cut_each"),
    "splices": ("each", "splice_each"),
    "steel nodes": ("each", "steel_node_each"),
    "steel": ("kg", "steel_per_kg"),
    "press set-ups": ("each", "setup_each"),
    "truck loads": ("each", "truck_each"),
}


def sheet(written, name, formulas=False):
    book = openpyxl.load_workbook(written.folder / "schedule.xlsx", data_only=not formulas)
    return rows_of(book[name])


def rows_of(worksheet):
    heading, *rows = worksheet.values
    return [dict(zip(heading, row)) for row in rows]


def splice_steel(roof):
    """With the laps' bolts."""
    return Splice(roof.written).mass + bolts_kg(roof.members)


def quantities(roof):
    blanks = roof.blanks
    arches = [blank for blank in blanks if isinstance(blank, ArchBlank)]
    return {
        "straight blanks": sum(blank.volume for blank in blanks if isinstance(blank, StraightBlank)),
        "single-curved blanks": sum(blank.volume for blank in arches),
        "glue lines": sum((blank.lamellas - 1) * blank.length * blank.width for blank in blanks),
        "cuts": sum(2 + len(member.notches) + len(member.holes) for member in roof.members),
        "press set-ups": min(len(arches), 1),  # the vault's arches all have one radius
        "truck loads": len(truck_loads(roof)),
    }


def lapped_quantities(roof):
    return quantities(roof) | {"splices": 1, "steel": splice_steel(roof)}


def cost_of(items):
    return sum(quantity * RATES[COST_ITEMS[item][1]] for item, quantity in items.items())


def assert_cost(written, items):
    *rows, total = sheet(written, "cost")
    expected = []
    for item, (unit, rate) in COST_ITEMS.items():
        quantity = items.get(item, 0)
        row = {"item": item, "quantity": approx(quantity, rel=2e-4, abs=1e-5), "unit": unit, "rate": RATES[rate]}
        expected.append(row | {"cost": approx(quantity * RATES[rate], rel=2e-4, abs=0.01), "currency": "SEK"})
    assert_rows(rows, expected)
    assert total["cost"] == approx(cost_of(items), rel=2e-4)
    assert written.summary["cost"] == approx(cost_of(items), rel=2e-4)


def truck_loads(roof):
    """The blanks on each, by assembly.csv."""
    blanks = {blank.member.id: blank for blank in roof.blanks}
    loads = {}
    for row in roof.written.table("assembly"):
        loads.setdefault(row["truck"], []).append(blanks[row["member"]])
    return list(loads.values())


@pytest.mark.parametrize("roof", LAPPED, indirect=True)
def test_the_cost_of_a_lapped_roof(roof):
    assert_cost(roof.written, lapped_quantities(roof))


def test_the_cost_of_laths(with_laths):
    small_parts = {"laths and shear blocks": LATH_VOLUME, "steel": bolts_kg(with_laths.members)}
    assert_cost(with_laths.written, quantities(with_laths) | small_parts)


def test_the_cost_of_steel_nodes(segmented):
    written = segmented.written
    rows = written.rows("connection_types", joint="slotted-plate")
    assert sum(row["ends"] for row in rows) == 16
    for row in rows:
        assert_cells(row, {"fasteners": 6, "steel_kg": approx(dowelled_layout(written, row["type"]).steel(), abs=0.05)})
    steel = written.summary["steel_kg"]
    totals = np.append(written.column("steel_types", "total_kg"), written.column("fastener_bill", "total_kg"))
    assert steel == approx(totals.sum(), abs=0.05 * len(totals))
    assert_cost(written, quantities(segmented) | {"steel nodes": 4, "steel": steel})


def test_the_cost_of_a_blank_that_is_glued_both_ways(ring):
    blank = ring.blank
    seams = (blank.upward.count - 1) * blank.sideways.size + (blank.sideways.count - 1) * blank.upward.size
    items = {"double-curved or twisted blanks": blank.volume, "glue lines": seams * blank.length}
    assert_cost(ring.written, items | {"cuts": 2, "press set-ups": 1, "truck loads": 1})


def test_each_amount_is_a_formula_over_its_quantity_and_rate(slope):
    rows = sheet(slope.written, "cost", formulas=True)
    assert list(rows[0])[:5] == ["item", "quantity", "unit", "rate", "cost"]
    products = [f"=B{number}*D{number}" for number in range(2, len(COST_ITEMS) + 2)]
    assert [row["cost"] for row in rows] == [*products, f"=SUM(E2:E{len(COST_ITEMS) + 1})"]


def test_blank_types(vault):
    kinds = {"straight": StraightBlank, "single-curved-arc": ArchBlank}
    rows = sheet(vault.written, "blank types")
    assert len(rows) == 8
    for row in rows:
        blanks = [blank for blank in vault.blanks if type(blank) is kinds.get(row["blank_type"])]
        expected = {
            "count": len(blanks),
            "share": len(blanks) / 5,
            "length_m": float(sum(blank.member.length for blank in blanks)),
            "blank_volume_m3": float(sum(blank.volume for blank in blanks)),
        }
        assert_row(row, expected, but=["blank_type"])


@pytest.mark.parametrize("roof", ["vault", "ring"], indirect=True)
def test_the_lamella_order_sums_lamellas_csv(roof):
    lamellas = roof.written.table("lamellas")
    expected = []
    for thickness, width in sorted({(row["thickness_mm"], row["width_mm"]) for row in lamellas}, reverse=True):
        rows = roof.written.rows("lamellas", thickness_mm=thickness, width_mm=width)
        length = sum(row["pieces"] * row["length_mm"] for row in rows) / 1000
        order = {"thickness_mm": thickness, "width_mm": width, "pieces": sum(row["pieces"] for row in rows)}
        order["strength_class"] = "T21"
        expected.append(order | {"length_m": length, "volume_m3": length * thickness * width / 1e6})
    assert_rows(sheet(roof.written, "lamella order"), expected)


@pytest.mark.parametrize("roof", LAPPED, indirect=True)
def test_truck_loads(roof):
    expected = [
        {
            "truck": number,
            "pieces": len(blanks),
            "weight_kg": approx(sum(blank.member.weight for blank in blanks), abs=0.3),
            "length_m": approx(max(blank.box[0] for blank in blanks), abs=1e-4),
            "members": " ".join(blank.member.id for blank in blanks),
        }
        for number, blanks in enumerate(truck_loads(roof), 1)
    ]
    assert_rows(sheet(roof.written, "truck loads"), expected)


def test_a_truck_is_filled_up_to_its_payload(vault):
    weights = [[blank.member.weight for blank in blanks] for blanks in truck_loads(vault)]
    assert len(weights) > 1
    assert max(map(sum, weights)) <= 250
    for load, following in zip(weights, weights[1:]):
        assert sum(load) + following[0] > 250


@pytest.mark.parametrize("roof", ["vault", "segmented"], indirect=True)
def test_the_workbook_holds_every_csv_table_and_the_summary(roof):
    book = openpyxl.load_workbook(roof.written.folder / "schedule.xlsx", data_only=True)
    titles = {"summary", "blank types", "lamella order", "truck loads", "cost"}
    for path in roof.written.folder.glob("*.csv"):
        title = "press set-ups" if path.stem == "setups" else path.stem.replace("_", " ")
        titles.add(title)
        rows = rows_of(book[title])
        table = roof.written.table(path.stem)
        assert len(rows) == len(table)
        for row, cells in zip(rows, table):
            # Excel has no infinity.
            cells = {column: None if cell == math.inf else cell for column, cell in cells.items()}
            # A bolt's grade is text that reads as a number.
            row |= {"grade": parsed(row["grade"] or "")} if "grade" in row else {}
            assert {column: None if cell == "" else cell for column, cell in row.items()} == approx(cells, abs=1e-9)
    assert set(book.sheetnames) == titles

    summary = roof.written.summary
    figures = {name: value for name, value in summary.items() if isinstance(value, (str, int, float))}
    figures["verdict"] = summary["verdict"]["text"]
    figures |= {f"{severity} findings": count for severity, count in summary["findings"].items()}
    figures |= {f"structure {name}": value for name, value in (summary["structure"] or {}).items()}
    assert {row["figure"]: row["value"] for row in rows_of(book["summary"])} == approx(figures, abs=1e-9)


def carbon_rows(finished, blanks, connections):
    """From masses in kg. The table takes notches as boxes, which is true to a few parts in a thousand."""
    slack = 0.05 + 0.004 * finished
    items = (
        ("finished glulam", finished, GLULAM_CARBON, slack),
        ("glulam milled off the blanks", blanks - finished, GLULAM_CARBON, slack),
        ("steel in connections", connections, STEEL_CARBON, 0.06),
        ("steel edge beam", 0, STEEL_CARBON, 0),
        ("stored in the glulam", finished, STORED_CARBON, slack),
    )
    rows = []
    for item, mass, factor, tolerance in items:
        row = {"item": item, "mass_kg": approx(mass, abs=tolerance), "factor": factor}
        row |= {"embodied_kg": None, "stored_kg": None}
        column = "stored_kg" if item.startswith("stored") else "embodied_kg"
        rows.append(row | {column: approx(mass * factor, abs=0.05 + tolerance * factor)})
    return rows


@pytest.mark.parametrize("roof", LAPPED, indirect=True)
def test_carbon(roof):
    finished = sum(member.weight for member in roof.members)
    blanks = DENSITY * sum(blank.volume for blank in roof.blanks)
    assert_rows(roof.written.table("carbon"), carbon_rows(finished, blanks, splice_steel(roof)), but=["source"])


def test_carbon_counts_the_laths(with_laths):
    finished = sum(member.weight for member in with_laths.members) + DENSITY * LATH_VOLUME
    blanks = DENSITY * (sum(blank.volume for blank in with_laths.blanks) + LATH_VOLUME)
    assert_rows(
        with_laths.written.table("carbon"), carbon_rows(finished, blanks, bolts_kg(with_laths.members)), but=["source"]
    )


def test_carbon_counts_the_edge_beam(tmp_path):
    tube = {"edge_beam.enabled": True, "edge_beam.diameter_mm": 219.1, "edge_beam.wall_mm": 8}
    written = SLOPE.write(tmp_path, LIGHT_LOADS | tube)
    corner = SLOPE.at(20, -9)
    perimeter = 2 * (math.dist(corner, SLOPE.at(27, -9)) + math.dist(corner, SLOPE.at(20, -4)))
    mass = STEEL_DENSITY * math.pi * (0.2191 - 0.008) * 0.008 * perimeter
    # In each corner's mitre an ellipse of 12 mm takes the place of so much tube.
    angle = angle_between(SLOPE.at(27, -9) - corner, SLOPE.at(20, -4) - corner)
    along_tube = 2 * 0.012 * (1 / math.sin(angle / 2) + 1 / math.cos(angle / 2))
    mass += STEEL_DENSITY * math.pi / 4 * (0.2191 - 0.016) ** 2 * along_tube
    expected = {"mass_kg": approx(mass, rel=5e-3), "embodied_kg": approx(mass * STEEL_CARBON, rel=5e-3)}
    assert_cells(written.row("carbon", item="steel edge beam"), expected)
    steel = written.rows("carbon", factor=STEEL_CARBON)
    assert written.summary["steel_kg"] == approx(sum(row["mass_kg"] for row in steel), abs=0.1)


def test_the_summary(vault):
    blanks = vault.blanks
    members = vault.members
    arch = blanks[0]
    volume = sum(blank.volume for blank in blanks)
    weight = sum(member.weight for member in members)
    steel = splice_steel(vault)
    codes = Counter(vault.written.column("findings", "code").tolist())
    expected = {
        "pattern": "quad",
        "system": "overlapping",
        "lines": 4,
        "length_m": approx(sum(line.length for line in VAULT.lines), abs=1e-4),
        "nodes": 4,
        "members": 5,
        "member_types": 5,
        "longest_member_m": approx(arch.member.length, abs=1e-4),
        "splices": 1,
        "splices_lower_bound": 1,
        "splices_optimal": True,
        "panels": 9,
        "area_m2": approx(VAULT.area, rel=1e-3),
        "glazable_share": 1.0,
        "min_radius_m": approx(arch.inner_radius, rel=1e-4),
        "blank_volume_m3": approx(volume, abs=1e-4),
        "waste_share": approx(1 - sum(member.uncut_solid().volume() for member in members) / volume, abs=2e-4),
        "mesh_deviation_mm": None,
        "eased_mm": 0.0,
        "skin_lift_mm": 0.0,
        "projection_point_m": None,
        "primaries": [],
        "max_cross_slope_deg": approx(
            max(math.degrees(math.atan(abs(line.cross_slope))) for line in VAULT.lines), abs=1e-3
        ),
        "layers": 1,
        "origin_m": approx(VAULT.world_origin.tolist(), abs=1e-6),
        "blank_types": {"single-curved-arc": 3, "straight": 2},
        "lamellas_mm": {"38": 2, "27": 3},
        "splice_types": 1,
        "steel_kg": approx(steel, abs=1e-3),
        "steel_parts": 2,
        "steel_part_types": 1,
        "fasteners": 16 + len(Splice(vault.written).holes),
        "embodied_carbon_kg": approx(DENSITY * volume * GLULAM_CARBON + steel * STEEL_CARBON, rel=1e-4),
        "stored_carbon_kg": approx(weight * STORED_CARBON, rel=4e-3),
        "findings": {"error": 0, "warning": sum(codes.values())},
        "finding_codes": codes,
        "methods": {"press": 3, "straight": 2},
        "press_deviation_mm": approx(0, abs=0.02),
        "unadjusted_deviation_mm": arch.row()["unadjusted_deviation_mm"],
        "press_setups": 1,
        "setup_deviation_mm": approx(vault.written.column("setups", "deviation_mm").max(), abs=1e-3),
        "weight_kg": approx(weight, abs=0.3),
        "truck_loads": len(truck_loads(vault)),
        "cost": approx(cost_of(lapped_quantities(vault)), rel=2e-4),
        "currency": "SEK",
    }
    words = ["gridtools", "model", "source", "verdict"]
    assert_row(vault.written.summary, expected, but=[*words, "structure", "robustness"])
