"""A written build calculated again: its frame solved, and each section and joint checked by the rules beside this."""

import math
from collections import Counter, defaultdict
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tests.figures.strength import basis, butt_joints, laps, slotted_plates, woven_joints
from tests.figures.strength.frame_solver import Frame, Solution, Stiffness, axes_of
from tests.figures.strength.member_rules import Section, TimberSection, Tube, k_cut_of, k_r_of
from tests.figures.strength.models import Vault
from tests.figures.strength.side_plates import SidePlates
from tests.figures.strength.written import SPRINGS, cells

NODE_JOINTS = {
    "half-lap": laps.square_lap,
    "basic-contact": butt_joints.BasicContact,
    "reinforced": butt_joints.Reinforced,
    "slotted-plate": slotted_plates.steel_node,
    "butt-plate": butt_joints.ButtPlate,
}
_NORMAL_STRESSES = ("net section, major bending", "net section, minor bending", "lath")


class Place(NamedTuple):
    """An element's end, and what is checked there."""

    subject: str  # the member or connection
    element: int
    end: int
    rules: Any
    kept_strength: float = 1  # k_r k_cut, on a joint's normal stresses
    gross_over_net: float = 1  # on all the stresses of a woven flange, at its bolts


class Result(NamedTuple):
    place: Place
    combination: str
    forces: list  # kN and kNm
    utilisations: dict

    @property
    def utilisation(self):
        return max(self.utilisations.values())


def utilisations_at(place, forces, design, opposite=None):
    forces = basis.Forces.from_kilonewtons([place.gross_over_net * force for force in forces])
    if opposite is None:
        found = place.rules.utilisations(forces, design)
    else:
        found = place.rules.against(forces, basis.Forces.from_kilonewtons(opposite), design)
    for check in _NORMAL_STRESSES:
        if check in found:
            found[check] /= place.kept_strength
    return found


def greatest(results):
    return max(result.utilisation for result in results)


def _is_part_of_even_snow(frame, case):
    """Whether it is a drift that lies as evenly as the snow does, as on a plane roof. It is then in no combination."""
    if not case.startswith("drift"):
        return False
    drift, snow = (frame.line_loads[frame.cases.index(name)] for name in (case, "snow"))
    return np.allclose(drift * snow.sum(), snow * drift.sum(), rtol=1e-3, atol=1e-4 * abs(snow.sum()))


class Recalculation:
    def __init__(self, written):
        self.written = written
        self.settings = written.settings
        self.timber = basis.timber_of(self.settings)
        self.frame = Frame(written, basis.load_cases(self.settings, isinstance(written.shape, Vault)))
        self.combined = [case for case in self.frame.cases if not _is_part_of_even_snow(self.frame, case)]
        self.members = written.keyed("members")
        self.node_names = [row["at"] for row in written.table("frame/nodes")]
        self.ultimate = basis.ultimate_combinations(self.combined, self.settings)
        self.characteristic = basis.characteristic_combinations(self.combined, self.settings)
        self.elements_of = defaultdict(list)
        self.timber_at = defaultdict(list)
        for number, element in enumerate(self.frame.elements):
            if element.kind == "timber":
                self.elements_of[element.member].append(number)
                for node in element.nodes:
                    self.timber_at[node].append(number)
        self._by_stiffness = {}

    def lasting_share(self, factors):
        """Of the downward design load, in tenths and rounded up."""
        gamma = self.settings.factors.gamma_variable
        lasting = {case: gamma * psi for case, psi in basis.quasi_permanent(factors, self.settings).items()}
        lasting["permanent"] = factors["permanent"]
        part, whole = (-self.frame.total_load(each)[2] for each in (lasting, factors))
        return math.ceil(10 * part / whole - 1e-4) / 10 if whole > part else 1

    def design_stiffness(self, share):
        """EN 1995-1-1 (2.10) to (2.12) and (2.15)."""
        factors = self.settings.factors
        timber = 1 / factors.gamma_glulam / (1 + share * basis.k_def_of(self.settings))
        return Stiffness("ultimate", timber, 1 / factors.gamma_connection, share)

    def final_design(self, factors):
        """The frame after creep under the lasting share of this combination."""
        stiffness = self.design_stiffness(self.lasting_share(factors))
        if stiffness not in self._by_stiffness:
            self._by_stiffness[stiffness] = Solution(self.frame, stiffness)
        return self._by_stiffness[stiffness]

    def lowest_factors(self, factors, count=1):
        final = self.final_design(factors)
        return final.buckling_factors(final.axial_forces(factors), count)

    @cached_property
    def mean(self):
        return Solution(self.frame, Stiffness("initial"))

    @cached_property
    def crept(self):
        """EN 1995-1-1 (2.7) to (2.9)."""
        return Solution(self.frame, Stiffness("final", 1 / (1 + basis.k_def_of(self.settings))))

    @cached_property
    def design(self):
        return Solution(self.frame, self.design_stiffness(0))

    def instant_mm(self, combination):
        """Of each node."""
        return 1000 * np.linalg.norm(self.mean.displacements(self.characteristic[combination]), axis=1)

    def final_displacements(self, combination):
        """EN 1995-1-1 2.2.3(4)."""
        factors = self.characteristic[combination]
        lasting = basis.quasi_permanent(factors, self.settings)
        creep = self.crept.displacements(lasting) - self.mean.displacements(lasting)
        return self.mean.displacements(factors) + creep

    def final_mm(self, combination):
        return 1000 * np.linalg.norm(self.final_displacements(combination), axis=1)

    @cached_property
    def buckling_factors(self):
        """Of each ultimate combination."""
        return {name: self.lowest_factors(each)[0] for name, each in self.ultimate.items()}

    @cached_property
    def weakest(self):
        """The factors of the combination that buckles first."""
        return self.ultimate[min(self.ultimate, key=self.buckling_factors.get)]

    def size_of(self, member):
        return self.members[member]["width_mm"], self.members[member]["depth_mm"]

    def k_r(self, member):
        row = self.members[member]
        return k_r_of(1000 * row["min_radius_m"], row["lamella_mm"])

    def grain_angle(self, member):
        """A member that fails has none in its row. Those of these models are not cut across the grain."""
        return math.radians(self.members[member]["grain_angle_deg"] or 0)

    def k_cut(self, member):
        return k_cut_of(self.grain_angle(member), self.timber)

    @cached_property
    def bays(self):
        """For each timber element, the elements from node to node. A splice or a shear block is no node."""
        grid_nodes = self.written.keyed("nodes")
        bays = {number: {number} for numbers in self.elements_of.values() for number in numbers}
        for node, numbers in self.timber_at.items():
            if len(numbers) == 2 and self.node_names[node] not in grid_nodes:
                joined = bays[numbers[0]] | bays[numbers[1]]
                bays.update(dict.fromkeys(joined, joined))
        return bays

    def buckling_length(self, number):
        elements = [self.frame.elements[other] for other in self.bays[number]]
        length = 1000 * sum(element.length for element in elements)
        nodes = [node for element in elements for node in element.nodes]
        is_cantilever = any(self._uses[node] == 1 and not self.frame.fixed[node].any() for node in nodes)
        return 2 * length if is_cantilever else length

    @cached_property
    def _uses(self):
        return Counter(node for element in self.frame.elements for node in element.nodes)

    def _axes_rate(self, number, end):
        """How the member's axes change along it, per metre, from this element to its neighbour at that end."""
        elements = self.frame.elements
        siblings = self.elements_of[elements[number].member]
        step = 1 if end else -1
        if number + step not in siblings:
            step = -step
        distance = step * (elements[number].length + elements[number + step].length) / 2
        return (elements[number + step].axes - elements[number].axes) / distance

    @cached_property
    def member_axes(self):
        """(element, end, 3, 3). The members of these models are straight or circular."""
        found = np.array([[element.axes] * 2 for element in self.frame.elements])
        for numbers in self.elements_of.values():
            for number in numbers:
                element = self.frame.elements[number]
                for end, sign in enumerate((-1, 1)):
                    along, _, up = element.axes + sign * element.length / 2 * self._axes_rate(number, end)
                    found[number, end] = axes_of(along, up)
        return found

    def in_member_axes(self, forces):
        """From the straight elements' axes."""
        element_axes = np.array([element.axes for element in self.frame.elements])
        world = np.einsum("eji,enkj->enki", element_axes, forces.reshape(-1, 2, 2, 3))
        return np.einsum("enij,enkj->enki", self.member_axes, world).reshape(-1, 2, 6)

    @cached_property
    def sections(self):
        places = []
        for member, numbers in self.elements_of.items():
            width, depth = self.size_of(member)
            volume = width * depth / 1e6 * sum(self.frame.elements[number].length for number in numbers)
            for number in numbers:
                element = self.frame.elements[number]
                turn = self.member_axes[number, 1, 0] - self.member_axes[number, 0, 0]
                _, curvature_y, curvature_z = (element.axes @ turn / (1000 * element.length)).tolist()
                section = Section(
                    width,
                    depth,
                    self.buckling_length(number),
                    curvature_y,
                    curvature_z,
                    2 / 3 * volume,  # EN 1995-1-1 6.4.3(6), for a member that is curved all along
                    self.k_r(member),
                    self.k_cut(member),
                    self.grain_angle(member),
                )
                rules = TimberSection(section, self.timber, self.settings.factors.k_cr)
                for end in (0, 1):
                    holes = self._holes_at.get(element.nodes[end], 0)
                    places.append(Place(member, number, end, rules, gross_over_net=width / (width - holes)))
        for number, element in enumerate(self.frame.elements):
            if element.kind == "steel":
                places += [Place("edge-beam", number, end, Tube(self.settings)) for end in (0, 1)]
        return places

    @cached_property
    def _holes_at(self):
        """The width that bolts' holes take of a woven flange, by its node."""
        widths = {}
        for place in self.joints:
            if isinstance(place.rules, (woven_joints.WovenBolt, woven_joints.ShearBlock)):
                across = len(set(place.rules.bolts.zs)) * (place.rules.diameter + 1)
                widths |= dict.fromkeys(self.frame.elements[place.element].nodes, across)
        return widths

    def member_at(self, number, end):
        """A link belongs to the flange that it starts from."""
        element = self.frame.elements[number]
        return element.member or self.frame.elements[self.timber_at[element.nodes[end]][0]].member

    def other_width(self, number, end):
        return self.other_size(number, end)[0]

    def other_size(self, number, end):
        """Of the member that passes there, or else of the widest other one."""
        elements = self.frame.elements
        node = elements[number].nodes[end]
        others = Counter(elements[other].member for other in self.timber_at[node])
        del others[elements[number].member]
        passing = [member for member, count in others.items() if count == 2]
        return max(self.size_of(member) for member in passing or others)

    @cached_property
    def spring_kinds(self):
        return {row["spring"]: row["joint"] for row in self.written.table("frame/springs")}

    def type_at(self, number, end):
        """The row of connection_types.csv that has this element end's springs, if any has."""
        initial = self.frame.springs[number, end].stiffnesses["initial"]
        rows = [row for row in self.written.table("connection_types") if cells(row, SPRINGS) == initial]
        # Side plates that differ only in their bolts, or in the member's width, can have the same springs.
        named = [row for row in rows if row["type"] == self._named_types[number, end]]
        return next(iter(named or rows), None)

    @cached_property
    def _named_types(self):
        """The type that connections.csv gives for each element end's connection."""
        connections = self.written.keyed("connections")
        return {
            (int(row["element"]) - 1, int(row["end"]) - 1): connections[row["at"]]["type"]
            for row in self.written.table("frame/joints")
        }

    def screws_at(self, member, at, end):
        """The row of lap_screws.csv for this end of an element, if any. One that ends at the node lies before it."""
        if not (self.written.folder / "lap_screws.csv").exists():
            return None
        sides = ("both", "start" if end else "end")
        rows = self.written.table("lap_screws")
        return next((row for row in rows if (row["member"], row["at"]) == (member, at) and row["sides"] in sides), None)

    def _lap(self, member, at, end, other_width):
        cuts = {row["kind"]: row for row in self.written.table("cuts") if (row["member"], row["at"]) == (member, at)}
        width, depth = self.size_of(member)
        lath = self.settings.joints.lath_thickness_mm if "lath-seat" in cuts else 0
        # The analysis takes laps in steps of a ninetieth of the depth.
        left = round(cuts["lap"]["left_mm"] / depth * 90) * depth / 90
        assert -0.002 * depth < cuts["lap"]["left_mm"] - left < depth / 90
        row = self.screws_at(member, at, end)
        screws = None
        if row is not None:
            screws = laps.Screws(
                row["screws"] / (2 if row["sides"] == "both" else 1), row["diameter_mm"], row["length_mm"]
            )
        if cuts["lap"]["face"] == "top":
            # And the room for a lath's screws in steps of 10 mm.
            room = (self.settings.joints.lath_length_mm - other_width) / 2 - self.settings.joints.clearance_mm
            return laps.HalfLap(width, depth, other_width, 0, left, lath, self.settings, screws, room // 10 * 10)
        return laps.HalfLap(width, depth, other_width, depth - lath - left, left, 0, self.settings, screws)

    def _narrowest_at(self, node):
        holes = (row for row in self.written.table("cuts") if (row["kind"], row["at"]) == ("hole", node))
        return min(self.size_of(row["member"])[0] for row in holes)

    def _joint(self, kind, at, number, end):
        member = self.member_at(number, end)
        width, depth = self.size_of(member)
        if kind == "butt-plate":
            description = self.type_at(number, end)["description"]
            return butt_joints.ButtPlate(width, depth, None, self.settings, description)
        if kind in ("splice", "slotted-plate"):
            return slotted_plates.as_described(width, depth, self.type_at(number, end)["description"], self.settings)
        if kind == "edge":
            row = self.type_at(number, end)
            # The description counts the bolts, and the plate shows how they are set out.
            slots = self.written.shell.connections.types[row["type"]].parts.plates[0].slotted_holes
            return SidePlates(width, depth, row["description"], len({slot[1] for slot in slots}), self.settings)
        if kind == "woven-bolt":
            flange = member[0] + member[3]  # the lower of the two
            return woven_joints.WovenBolt(
                self._narrowest_at(at), depth, self.settings, (flange == "AL", flange == "AU")
            )
        if kind == "shear-block":
            return woven_joints.ShearBlock(width, depth, self.settings)
        if kind == "half-lap":
            return self._lap(member, at, end, self.other_width(number, end))
        if kind in ("basic-contact", "reinforced"):
            return self.butt(kind, number, end)
        return NODE_JOINTS[kind](width, depth, self.other_width(number, end), self.settings)

    def butt(self, kind, number, end):
        """Laid out in the depth that it shares with the passing member."""
        sizes = self.size_of(self.member_at(number, end))
        other_width, other_depth = self.other_size(number, end)
        joint = NODE_JOINTS[kind](*sizes, other_width, self.settings, other_depth)
        row = self.type_at(number, end) if kind == "reinforced" else None
        if row is None or row["joint"] != kind:
            return joint
        # A short member has room for fewer columns of dowels.
        columns = int(row["description"].partition(" × ")[0].split()[-1])
        return butt_joints.Reinforced(*sizes, other_width, self.settings, other_depth, columns)

    @cached_property
    def joints(self):
        """One for each row of frame/joints.csv."""
        places = []
        for row in self.written.table("frame/joints"):
            number = int(row["element"]) - 1
            end = int(row["end"]) - 1
            member = self.member_at(number, end)
            joint = self._joint(self.spring_kinds[row["spring"]], row["at"], number, end)
            places.append(Place(row["at"], number, end, joint, self.k_r(member) * self.k_cut(member)))
        return places

    def results(self, places, forces, combination, design):
        """`forces` is (element, end, 6) in the members' axes."""
        forces = forces.tolist()

        def at_joint(place):
            axial, shear_y, shear_z, torsion, major, minor = forces[place.element][place.end]
            # A lap's forces are taken about its net section's centroid, which lies this far over the axis.
            height = getattr(place.rules, "eccentricity", 0) / 1000
            return [axial, shear_y, shear_z, torsion + shear_y * height, major - axial * height, minor]

        for place in places:
            moved = at_joint(place)
            other = self._opposites.get(place)
            yield Result(place, combination, moved, utilisations_at(place, moved, design, other and at_joint(other)))

    @cached_property
    def _opposites(self):
        """For each reinforced end, the other one at its node."""
        at_nodes = defaultdict(list)
        for place in self.joints:
            if isinstance(place.rules, butt_joints.Reinforced):
                at_nodes[place.subject].append(place)
        return {place: other for ends in at_nodes.values() for place, other in zip(ends, ends[::-1])}

    def design_of(self, combination):
        k_mod = basis.k_mod_of_combination(self.ultimate[combination], self.settings)
        return basis.persistent(k_mod, self.settings)

    @cached_property
    def design_forces(self):
        """Each ultimate combination's name and forces: before creep, and in second order with each imperfection."""
        given = self.settings.structure
        found = []
        for name, factors in self.ultimate.items():
            variants = [self.design.forces(factors)]
            if given.second_order:
                variants += self.final_design(factors).second_order_forces(factors, given.imperfection_ratio)
            found += [(name, self.in_member_axes(forces)) for forces in variants]
        return found

    def _by_subject(self, places):
        found = defaultdict(list)
        for name, forces in self.design_forces:
            for result in self.results(places, forces, name, self.design_of(name)):
                found[result.place.subject].append(result)
        return dict(found)

    @cached_property
    def member_results(self):
        """For every section and ultimate combination. The edge beam is among them."""
        return self._by_subject(self.sections)

    @cached_property
    def joint_results(self):
        return self._by_subject(self.joints)
