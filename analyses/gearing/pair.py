"""The quantities that every pinion and gear have: tooth size, material and duty."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from analyses.gearing import metric
from analyses.gearing.duty import never_zero
from analyses.gearing.parts import OfMesh
from harness import Analysis, Input, Number, check, maths, response

MM_PER_INCH = metric.MM
#: One horsepower, as lbf·in of torque times rpm.
HORSEPOWER = 33000 * 12 / (2 * maths.pi)
#: The two ways to give the size of the teeth, and of the gear.
SIZE_ALTERNATIVES = (("diametral_pitch", "module"), ("gear.teeth", "gear_ratio"))


def disk_weight(density: Number, radius: Number, width: Number) -> Number:
    """CR-4201, eqs. 79 and 80."""
    return density * maths.pi * radius**2 * width


class Member(OfMesh):
    """A pinion or a gear."""

    teeth = Input("", "Number of teeth.", above=0, whole=True)
    speed = Input("rpm", "Speed of rotation.", above=0)
    youngs_modulus = Input("psi", "Young's modulus.", default=30e6, above=0)
    poisson_ratio = Input("", "Poisson's ratio.", default=0.3, at_least=0, at_most=0.5)
    density = Input("lb/in^3", "Density.", default=0.283, above=0)

    @property
    def mesh_speed(self) -> Number:
        """The speed at which it is rated, as seen from the frame that holds the two shafts."""
        return never_zero(self.speed)

    @response("in")
    def pitch_diameter(self) -> Number:
        """Diameter of the reference pitch circle."""
        return self.teeth / self.mesh.transverse_pitch

    @response("in")
    def pitch_radius(self) -> Number:
        """Half the pitch diameter."""
        return self.pitch_diameter / 2


class CutMember(Member):
    """A member whose tooth form is known, so that its faults can be warned of."""

    interference_margin: Number
    top_land: Number
    undercut_margin: Number

    @check
    def _clear_of_mate(self) -> Number:
        """The mate's tips interfere with these roots, so the contact ratio is overstated."""
        return self.interference_margin

    @check
    def _not_pointed(self) -> Number:
        """The teeth come to a point below their outside diameter."""
        return self.top_land

    @check
    def _not_undercut(self) -> Number:
        """The tool undercuts the teeth. Add teeth, pressure angle or profile shift."""
        return self.undercut_margin


class Driven(Member):
    """What differs for the gear. List it before the member class that it modifies."""

    @Input("", above=0, whole=True)
    def teeth(self) -> Number:
        """Number of teeth. Give this or the gear ratio."""
        return self.mesh.gear_ratio * self.mate.teeth

    @response("rpm")
    def speed(self) -> Number:
        """Speed of rotation."""
        return self.mate.speed / self.mesh.gear_ratio

    @property
    def mesh_speed(self) -> Number:
        return self.mate.mesh_speed / self.mesh.gear_ratio


class Drive(Analysis):
    """Anything that takes a torque or a power at a pinion."""

    alternatives: ClassVar[Sequence[Sequence[str]]] = [("torque", "power")]

    pinion: Any

    @property
    def input_speed(self) -> Number:
        return self.pinion.speed

    @Input("lbf*in", above=0)
    def torque(self) -> Number:
        """Torque at the pinion. Give the load once: as this, or in another form."""
        return self.torque_from_power()

    def torque_from_power(self) -> Number:
        power, speed = self.power, self.input_speed
        if np.ndim(speed):
            speed = maths.require(speed, speed, "at rest the power tells no load; give the torque")
        return HORSEPOWER * power / speed

    @Input("hp", above=0)
    def power(self) -> Number:
        """Power at the pinion. Give the load once: as this, or in another form."""
        return self.power_at(self.torque)

    def power_at(self, torque: Number) -> Number:
        return torque * self.input_speed / HORSEPOWER


class GearPair(Drive):
    """A pinion that drives a gear."""

    alternatives: ClassVar[Sequence[Sequence[str]]] = [*SIZE_ALTERNATIVES, *Drive.alternatives]

    gear: Any

    pressure_angle = Input("deg", "Normal pressure angle.", default=20, above=0, below=45)

    @Input("1/in", above=0, fixed_unit=True)
    def diametral_pitch(self) -> Number:
        """Teeth per inch of pitch diameter: normal for helical gears, outer transverse for bevels.
        Give this or the module."""
        return MM_PER_INCH / self.module

    @Input("mm", above=0, fixed_unit=True)
    def module(self) -> Number:
        """Pitch diameter per tooth: normal for helical gears, outer transverse for bevels. Give
        this or the diametral pitch."""
        return MM_PER_INCH / self.diametral_pitch

    @Input("", above=0)
    def gear_ratio(self) -> Number:
        """Gear teeth over pinion teeth. Give this or the gear's teeth."""
        return self.gear.teeth / self.pinion.teeth

    @property
    def transverse_pitch(self) -> Number:
        """The diametral pitch in the plane of rotation."""
        return self.diametral_pitch

    @property
    def phi(self) -> Number:
        """The normal pressure angle in radians."""
        return maths.radians(self.pressure_angle)

    @response("lbf", source="CR-4201, eq. 88")
    def tangential_load(self) -> Number:
        """Load along the pitch circle."""
        return self.torque / self.pinion.pitch_radius

    @property
    def reference_velocity(self) -> Number:
        return maths.pi * self.pinion.pitch_diameter * self.pinion.mesh_speed / 12

    @response("ft/min")
    def pitch_line_velocity(self) -> Number:
        """Speed of the pitch circles."""
        return self.reference_velocity

    @response("in^2/lbf", source="CR-4201, eq. 65")
    def compliance(self) -> Number:
        """(1 - ν²) / E, summed over both materials."""
        first, second = (
            (1 - member.poisson_ratio**2) / member.youngs_modulus
            for member in (self.pinion, self.gear)
        )
        return first + second
