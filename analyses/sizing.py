"""The closed-form procedure for minimum-weight steel gears, which rests on AGMA 218.01.

Pitting sets the pinion's diameter, and bending then sets its number of teeth. I and J are
estimates, so the result is a start for the `cylindrical` analysis and not a rating.
"""

from analyses.gearing import fillet, involute, steel
from analyses.gearing.pair import HORSEPOWER, MM_PER_INCH, Drive
from harness import Input, Number, Option, check, maths, response

_SOURCE = "Minimum-weight procedure"
#: How deep eq. 10 takes the tool's straight flank to reach, in modules.
_STRAIGHT_DEPTH = 1.1


class SizedMember(steel.Fatigued):
    """The strength of a pinion or a gear."""

    material = Option(
        "The steel's heat treatment.",
        default="through_hardened",
        choices=("through_hardened", "carburized"),
    )

    @Input("psi", above=0, source=_SOURCE)
    def allowable_contact_stress(self) -> Number:
        """S_ac, before the life factor. By default, the material's."""
        return 26_000 + 327 * self.hardness if self.through_hardened else 180_000

    @Input("psi", above=0, source=_SOURCE)
    def allowable_bending_stress(self) -> Number:
        """S_at, before the life factor. By default, the material's."""
        if not self.through_hardened:
            return 55_000
        return -274 + 167 * self.hardness - 0.152 * self.hardness**2

    @Input("", above=0, source=_SOURCE)
    def pitting_life_factor(self) -> Number:
        """C_L. By default it follows from the cycles."""
        cycles = maths.maximum(self.cycles, steel.FEWEST_PITTING_CYCLES)
        return steel.CRITICAL_PITTING.factor(cycles)

    @Input("", above=0, source=_SOURCE)
    def bending_life_factor(self) -> Number:
        """K_L. By default it follows from the cycles."""
        cycles = maths.maximum(self.cycles, steel.FEWEST_BENDING_CYCLES)
        return steel.CRITICAL_BENDING.factor(cycles)

    @response("psi", source=_SOURCE)
    def contact_strength(self) -> Number:
        """S_nc of this member."""
        return self.pitting_life_factor * self.allowable_contact_stress

    @response("psi", source=_SOURCE)
    def bending_strength(self) -> Number:
        """S_nt of this member."""
        return self.bending_life_factor * self.allowable_bending_stress * self.reversal_factor


class SizedPinion(SizedMember):
    """The smaller member, which drives."""

    speed = Input("rpm", "Speed of rotation.", above=0)

    @response("in", source=f"{_SOURCE}, eq. 7")
    def pitch_diameter(self) -> Number:
        """The least working pitch diameter that resists pitting."""
        return (self.parent.pitting_constant / self.parent.aspect_ratio) ** (1 / 3)

    @response("", source=f"{_SOURCE}, eq. 9")
    def teeth(self) -> Number:
        """The optimum number of teeth, rounded to the nearest."""
        teeth = maths.floor(self.parent.optimum_teeth + 0.5)
        return maths.require(teeth, teeth, "bending calls for less than one tooth")


class SizedGear(SizedMember):
    """The larger member."""

    @response("in")
    def pitch_diameter(self) -> Number:
        """Working pitch diameter."""
        return self.parent.gear_ratio * self.parent.pinion.pitch_diameter

    @response("")
    def teeth(self) -> Number:
        """The whole number of teeth that comes nearest the gear ratio."""
        return maths.floor(self.parent.gear_ratio * self.parent.pinion.teeth + 0.5)


class Sizing(Drive):
    """First size of a minimum-weight spur or helical steel gearset, in closed form."""

    pinion = SizedPinion()
    gear = SizedGear()

    kind = Option("The teeth.", default="spur", choices=("spur", "helical", "double_helical"))
    internal = Option("The gear is internal: a ring around the pinion.", default=False)
    gear_ratio = Input("", "Gear teeth over pinion teeth.", at_least=1)
    pressure_angle = Input("deg", "Normal pressure angle.", default=20, above=0, below=45)
    elastic_coefficient = Input("psi^0.5", "C_p.", default=2300, above=0)
    pitting_safety_factor = Input("", "n_c, on the contact stress.", default=1, above=0)
    bending_safety_factor = Input("", "n_t, on the bending stress.", default=1, above=0)
    overload_factor = Input("", "C_a, the application factor.", default=1, above=0)
    size_factor = Input("", "C_s.", default=1, above=0)
    load_distribution_factor = Input("", "C_m.", default=1, at_least=1)
    dynamic_factor = Input("", "K_v, on the load: the paper's 1 / C_v.", default=1, at_least=1)
    #: It has one load, which never reverses.
    reversal = -1.0

    design_hours = Input("h", "Running time. Without it, the pinion's cycles hold.", above=0)

    @Input("deg", at_least=0, below=90)
    def helix_angle(self) -> Number:
        """It affects only the normal pitch and the least shift. Spur gears have none."""
        if self.kind != "spur":
            return self.unavailable("the procedure does not choose a helix angle")
        return 0.0

    @property
    def _psi(self) -> Number:
        angle = maths.radians(self.helix_angle)
        if self.kind != "spur":
            return angle
        reason = "spur gears have no helix angle; set kind to helical or double_helical"
        return maths.require(angle, 1e-9 - angle, reason)

    @Input("", above=0, source=f"{_SOURCE}, eq. 1")
    def derating_factor(self) -> Number:
        """C_D and K_D. By default, the product of the four factors on the load."""
        mounted = self.overload_factor * self.size_factor * self.load_distribution_factor
        return mounted * self.dynamic_factor

    @property
    def _ratio_sum(self) -> Number:
        """m_G ± 1."""
        if not self.internal:
            return self.gear_ratio + 1
        excess = self.gear_ratio - 1
        return maths.require(excess, excess, "an internal gear needs a ratio above 1")

    @Input("", above=0, source=f"{_SOURCE}, eqs. 2 and 3")
    def pitting_geometry_factor(self) -> Number:
        """I. By default it is estimated."""
        phi = maths.radians(self.pressure_angle)
        against_rack = maths.sin(phi) * maths.cos(phi) / 2
        if self.kind != "spur":
            against_rack = (1 + 0.00682 * self.pressure_angle) / 4.0584
        return against_rack * self.gear_ratio / self._ratio_sum

    @Input("", above=0, source=f"{_SOURCE}, eqs. 2 and 3")
    def bending_geometry_factor(self) -> Number:
        """J. By default 0.45 for spur gears and 0.5 for helical."""
        return 0.45 if self.kind == "spur" else 0.5

    @Input("", above=0, source=f"{_SOURCE}, eq. 6")
    def aspect_ratio(self) -> Number:
        """Face width over pinion diameter. By default m_G / (m_G + 1), twice that if double
        helical."""
        helices = 2 if self.kind == "double_helical" else 1
        return helices * self.gear_ratio / (self.gear_ratio + 1)

    @Input("psi", above=0, source=_SOURCE)
    def contact_strength(self) -> Number:
        """S_nc. By default, the weaker member's."""
        return maths.minimum(self.pinion.contact_strength, self.gear.contact_strength)

    @Input("psi", above=0, source=_SOURCE)
    def bending_strength(self) -> Number:
        """S_nt. By default, the weaker member's."""
        return maths.minimum(self.pinion.bending_strength, self.gear.bending_strength)

    @property
    def _duty(self) -> Number:
        """126000 P C_D / n_p: twice the derated torque, with the paper's rounded constant."""
        return 126_000 * self.torque / HORSEPOWER * self.derating_factor

    @response("in^3", source=f"{_SOURCE}, eq. 4")
    def pitting_constant(self) -> Number:
        """K_c: the F d² that pitting calls for."""
        softness = self.elastic_coefficient * self.pitting_safety_factor / self.contact_strength
        return self._duty / self.pitting_geometry_factor * softness**2

    @response("in^3", source=f"{_SOURCE}, eq. 5")
    def bending_constant(self) -> Number:
        """K_t: the F d² per pinion tooth that bending calls for."""
        strength = self.bending_strength / self.bending_safety_factor
        return self._duty / (self.bending_geometry_factor * strength)

    @response("in", source=f"{_SOURCE}, eq. 8")
    def face_width(self) -> Number:
        """Net face width; if double helical, of both helices together."""
        return self.aspect_ratio * self.pinion.pitch_diameter

    @response("", source=f"{_SOURCE}, eq. 9")
    def optimum_teeth(self) -> Number:
        """Pinion teeth, not rounded, at which bending and pitting limit the load alike."""
        return self.pitting_constant / self.bending_constant

    @response("1/in", fixed_unit=True)
    def transverse_diametral_pitch(self) -> Number:
        """The rounded teeth per inch of pinion diameter."""
        return self.pinion.teeth / self.pinion.pitch_diameter

    @response("1/in", fixed_unit=True)
    def diametral_pitch(self) -> Number:
        """Normal diametral pitch. Choose a stock pitch near it."""
        return self.transverse_diametral_pitch / maths.cos(self._psi)

    @response("mm", fixed_unit=True)
    def module(self) -> Number:
        """Normal module. Choose a stock module near it."""
        return MM_PER_INCH / self.diametral_pitch

    @response("in")
    def center_distance(self) -> Number:
        """Distance between the shafts."""
        return self.pinion.pitch_diameter / 2 * self._ratio_sum

    @response("", source=f"{_SOURCE}, eq. 10")
    def least_profile_shift(self) -> Number:
        """The pinion's least shift that avoids undercut, in normal modules."""
        phi = maths.radians(self.pressure_angle)
        radius = self.pinion.pitch_diameter / 2 * self.diametral_pitch
        transverse = involute.transverse_angle(phi, self._psi)
        return -fillet.undercut_margin(radius, _STRAIGHT_DEPTH, 0, phi, transverse)

    @check
    def _not_undercut(self) -> Number:
        """The pinion has so few teeth that it needs a positive shift to avoid undercut."""
        return -self.least_profile_shift
