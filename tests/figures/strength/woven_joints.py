"""Woven flanges' bolts and shear blocks, as docs/joints.md states them. x runs along the bolts and z along a flange.
N, mm and MPa."""

import math

from tests.figures.strength import joint_rules as rules
from tests.figures.strength.basis import E_STEEL


class _Bolted(rules.Joint):
    """A face of `width` by `length`, which rocks about a point a third of its side from the middle."""

    def _set_bolts(self, bolts, diameter, length, block):
        self.bolts = bolts
        self.diameter = diameter
        self.length = length
        self.block = block
        f_ub = self.settings.steel.bolt_mpa
        self.washer_area = math.pi / 4 * (min(3 * diameter, self.width) ** 2 - diameter**2)  # 10.4.3(2)
        washer = 3 * self.timber.f_c90 * self.washer_area  # 8.5.2(2)
        self.bolt = rules.Fastener.bar(diameter, f_ub, min(washer, 0.9 * f_ub * rules.STRESS_AREAS[diameter]))
        self.major_arms = [x + length / 3 for x in bolts.xs]
        self.minor_arms = [z + self.width / 3 for z in bolts.zs]

    def _check_clamping(self, actions, design):
        pull = (actions.tension - actions.compression) / self.bolts.count
        push = actions.compression
        major = actions.major + actions.shear_z * self.block / 2
        minor = actions.minor + actions.shear_y * self.block / 2
        for moment, arms in ((major, self.major_arms), (minor, self.minor_arms)):
            squares = sum(arm**2 for arm in arms)
            pull += moment * max(arms) / squares
            push += 3 * moment * sum(arms) / squares  # on a third of the face
        bearing = self.timber.f_c90 * self.width * (self.length + 2 * rules.SPREAD)
        return {
            "bearing across the grain": push / (design.glulam * bearing),
            "washers pull in": max(pull, 0) / (design.connection * self.bolt.axial),
        }

    def _clamping_stiffnesses(self, ageing):
        """Axial, major and minor."""
        e_90 = self.timber.e_90 * ageing.timber
        contact = e_90 * self.width * self.length / (self.depth + self.block)
        shank = E_STEEL * rules.STRESS_AREAS[self.diameter] / (2 * self.depth + self.block)
        bolt = rules.series(e_90 * self.washer_area / self.depth, shank)
        major = rules.series(bolt * sum(arm**2 for arm in self.major_arms), contact / 3 * (self.length / 3) ** 2)
        minor = rules.series(bolt * sum(arm**2 for arm in self.minor_arms), contact / 3 * (self.width / 3) ** 2)
        return contact, major, minor


class WovenBolt(_Bolted):
    """Between square flanges that touch. `outermost` says of the lower and the upper whether it ends the stack."""

    def __init__(self, width, depth, settings, outermost):
        super().__init__(width, depth, settings)
        self._set_bolts(rules.Group(1, 1, 0, 0), settings.joints.bolt_hole_mm - 1, width, 0)
        self.lengths = [depth if is_outermost else depth / 2 for is_outermost in outermost]

    def check(self, actions, design):
        capacities = []
        for angle in (0, 45, 90):
            f_h1 = rules.embedment(self.diameter, self.timber, angle)
            f_h2 = rules.embedment(self.diameter, self.timber, 90 - angle)
            capacities.append(self.bolt.between_timbers(f_h1, f_h2, *self.lengths))
        lower, upper = (rules.splitting_resistance(length, self.width, self.width / 2) for length in self.lengths)
        return {
            "bolts in shear": math.hypot(actions.shear_y, actions.shear_z) / (design.connection * min(capacities)),
            "splitting under shear y": actions.shear_y / (design.connection * lower),
            "splitting under shear z": actions.shear_z / (design.connection * upper),
            **self._check_clamping(actions, design),
        }

    def stiffnesses(self, ageing):
        axial, major, minor = self._clamping_stiffnesses(ageing)
        slip = rules.slip_modulus(self.diameter, self.timber) * ageing.on_timber
        return axial, slip, slip, slip * (self.diameter / 2) ** 2, major, minor


class ShearBlock(_Bolted):
    def __init__(self, width, depth, settings):
        super().__init__(width, depth, settings)
        diameter = settings.node.shear_block.bolt_mm
        columns = settings.node.shear_block.bolts
        length = settings.joints.shear_block_length_mm
        clear = width - 2 * 2  # for the flanges' bend and twist
        rows = max(int((clear - 8 * diameter) // (4 * diameter)) + 1, 1)  # table 8.4
        pitch = (length - 2 * rules.dowel_end(diameter)) // (columns - 1)
        gauge = math.floor(rules.spacing_within(clear, rows, 4 * diameter))
        self._set_bolts(rules.Group(columns, rows, pitch, gauge), diameter, length, depth)

    def _capacity(self, degrees):
        f_h = rules.embedment(self.diameter, self.timber, degrees)
        return self.bolt.between_timbers(f_h, f_h, self.depth, self.block / 2)

    def check(self, actions, design):
        along, across = self.bolts.corner(actions.shear_z, actions.shear_y, actions.torsion)
        effective = self.bolts.effective_share(self.diameter)
        sheared = rules.oblique(along, across, self._capacity(0), self._capacity(90), effective)
        splitting = rules.splitting_resistance(self.depth, self.width, (self.width + self.bolts.height) / 2)
        return {
            "bolts in shear": sheared / design.connection,
            "splitting": actions.shear_y / (design.connection * splitting),
            **self._check_clamping(actions, design),
        }

    def stiffnesses(self, ageing):
        axial, major, minor = self._clamping_stiffnesses(ageing)
        face = rules.slip_modulus(self.diameter, self.timber) * ageing.on_timber
        slip = rules.series(face, face)
        block = self.timber.g_mean * self.width * self.length / self.block * ageing.timber
        rolling_shear = rules.series(slip * self.bolts.count, block / 10)
        shear = rules.series(slip * self.bolts.count, block)
        return axial, rolling_shear, shear, slip * self.bolts.polar, major, minor
