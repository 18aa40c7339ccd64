"""A pair's safety against scuffing, by the integral and by the flash temperature."""

from collections.abc import Sequence
from typing import Any

from analyses.cylindrical.oil import Oil
from analyses.gearing.fatigue import least
from analyses.gearing.metric import METERS_PER_SECOND, MICROMETERS, MM, MPA
from analyses.gearing.parts import Facet
from analyses.iso6336 import oil, scuffing
from harness import Input, Number, Option, assumption, check, limit, maths, response

_FLASH, _INTEGRAL = "ISO/TS 6336-20", "ISO/TS 6336-21"
#: The usual least safety, by the integral and by the flash temperature.
_LEAST_INTEGRAL_SAFETY, _LEAST_FLASH_SAFETY = 1.8, 2
#: In K, how far ISO/TS 6336-20 would keep the contact below its limit.
_LEAST_MARGIN = 50
#: In N/mm times m/s. A step with less than this stands still or carries nothing, and makes no heat.
_IDLE = 1e-12
#: In K, the least rise, which keeps an idle step's safety finite.
_LEAST_RISE = 1e-3


def _celsius(fahrenheit: Number) -> Number:
    return (fahrenheit - 32) / 1.8


def _fahrenheit(celsius: Number) -> Number:
    return 32 + 1.8 * celsius


def oil_defaults(meshes: Sequence[Any]) -> str:
    """What a run says if its deck leaves out the oil of any of these."""
    names = "oil", "fzg_stage", "oil_temperature", "lubrication"
    unset = [f"{name} is {{{name}}}" for name in names if not all(m.given(name) for m in meshes)]
    return f"For scuffing, by default, {', '.join(unset)}." if unset else ""


class MeshHeat(Facet):
    """The part called `scuffing`. Its parent is the pair, and it works in ISO's units.

    A kind of pair gives the `path`, the `working_angle`, the `load_width`, the `accuracy_class`,
    the `helical_factor`, and the members' `relief_fullness` and `relief_shortfall`.
    """

    run_in = Option(
        "The flanks are run in under a part of the load, before they carry all of it.",
        default=True,
        source=_INTEGRAL,
    )

    #: The gears that the pinion meshes with.
    mates: Any = 1
    #: Positive if the pinion drives under a positive torque.
    pinion_drives: Any = 1

    @Input("", above=0, source=_INTEGRAL)
    def material_factor(self) -> Number:
        """X_W, on the limits. By default 1, or 1.5 if both gears are nitrided."""
        mesh = self.parent
        nitrided = all(member.kind.treatment == "nitrided" for member in (mesh.pinion, mesh.gear))
        return 1.5 if nitrided else 1.0

    @property
    def _roughness(self) -> Number:
        """R_a, the mean of the two flanks."""
        mesh = self.parent
        return (mesh.pinion.flank_roughness + mesh.gear.flank_roughness) / 12 * MICROMETERS

    @Input("uin", above=0, source=_FLASH)
    def flash_roughness(self) -> Number:
        """R_a for the flash temperature. By default a sixth of the mean flank_roughness, with no
        credit for running in."""
        return self._roughness / MICROMETERS

    @response("mPa*s", fixed_unit=True)
    def viscosity(self) -> Number:
        """η, at the oil's temperature."""
        mesh, cold = self.parent, self.parent.oil_viscosity
        reason = "oil_viscosity_100 must be under oil_viscosity, which is that at 40 °C"
        hot = maths.provided(mesh.oil_viscosity_100, cold - mesh.oil_viscosity_100, reason)
        return oil.dynamic_viscosity(_celsius(mesh.oil_temperature), cold, hot)

    @property
    def _lubricant(self) -> Number:
        return oil.KINDS_OF_OIL[self.parent.oil] * self.viscosity**-0.05

    @property
    def _velocity(self) -> Number:
        return abs(self.parent.reference_velocity) * METERS_PER_SECOND

    @property
    def _speeds(self) -> Number:
        return scuffing.sum_of_speeds(self._velocity, self.working_angle, self.parent.phi_t)

    @property
    def nominal_load(self) -> Number:
        mesh = self.parent
        return mesh.iso.nominal_line_load(mesh.load_torque) * (mesh.face_width / self.load_width)

    @property
    def _line_load(self) -> Number:
        """w_Bt."""
        return self.nominal_load * self.parent.load_factor

    @property
    def _thermal_factor(self) -> Number:
        mesh = self.parent
        effusivity = (mesh.pinion.effusivity + mesh.gear.effusivity) / 2000
        return scuffing.thermal_factor(2 / mesh.compliance * MPA, effusivity)

    @property
    def _retention(self) -> Number:
        """X_S X_mp: how much of the flanks' heat stays in the teeth."""
        return oil.LUBRICATIONS[self.parent.lubrication] * (1 + self.mates) / 2

    @property
    def smaller_drives(self) -> Number:
        """Positive in each step where it does. A negative torque turns the driver into a brake."""
        mesh = self.parent
        forward = maths.where(mesh.gear_ratio - 1, self.pinion_drives, -self.pinion_drives)
        return maths.where(mesh.torque * mesh.reference_velocity, forward, -forward)

    def _over_oil(self, rise: Number) -> Number:
        """In °F, from a rise in K that holds while the mesh works."""
        rise = maths.where(self.nominal_load * self._velocity - _IDLE, rise, 0)
        return self.parent.oil_temperature + 1.8 * rise

    @response("degF", source=_INTEGRAL)
    def integral_temperature(self) -> Number:
        """θ_int: the teeth's own temperature, plus 1.5 times the mean flash along the path."""
        mesh, path, load, roughness = self.parent, self.path, self._line_load, self._roughness
        helical, radius = self.helical_factor, path.pitch_curvature / maths.cos(path.base_helix)
        rubbing = maths.maximum(load, 150) * helical, self._speeds, radius, self._lubricant
        shape = scuffing.mean_heating(path, self.working_angle) * self._thermal_factor
        shape = shape * scuffing.angle_factor(self.working_angle, mesh.phi_t, mesh.phi, mesh.psi)
        if not self.run_in:
            shape = shape * (1 + 30 * roughness / radius)
        drives = self.smaller_drives
        approach = scuffing.approach_share(path, drives)
        # The relief that counts is the driven gear's, unless the recess is far the longer.
        of_smaller = maths.where(approach - 2 / 3, -drives, drives)
        fullness = maths.where(of_smaller, *(self.relief_fullness or (0.0, 0.0)))
        relief = maths.where(6 - self.accuracy_class, scuffing.relief_factor(path, fullness), 1)
        flash = scuffing.integral_friction(*rubbing, roughness) * shape
        flash = flash * (helical * load) ** 0.75 * maths.sqrt(self._velocity)
        flash = flash / (scuffing.approach_factor(approach) * relief)
        return self._over_oil((0.7 * self._retention + 1.5) * flash)

    @response("degF", source=_INTEGRAL)
    def integral_limit(self) -> Number:
        """θ_intS: the integral temperature at which this oil lets these flanks scuff."""
        mesh = self.parent
        factors = oil.KINDS_OF_OIL[mesh.oil], self.material_factor
        return _fahrenheit(oil.integral_limit(mesh.fzg_stage, *factors, mesh.oil_viscosity))

    @response("degF", source=_FLASH)
    def contact_temperature(self) -> Number:
        """θ_B: the teeth's own temperature, plus the peak flash along the path."""
        path, load, drives = self.path, self._line_load, self.smaller_drives
        fullness = self.relief_fullness and maths.minimum(*self.relief_fullness)
        shortfall = maths.where(-drives, *self.relief_shortfall)
        sharing = scuffing.LoadSharing(path, self.accuracy_class, fullness)
        peak, mean = scuffing.flash_profile(sharing, shortfall, drives)
        rubbing = load, self._speeds, path.pitch_curvature, self._lubricant
        friction = scuffing.flash_friction(*rubbing, self.flash_roughness * MICROMETERS)
        slope = maths.tan(self.working_angle) * maths.cos(self.parent.phi_t)
        turns_per_second = self._velocity * (500 * slope / (maths.pi * path.pitch_point))
        scale = 2.52 / 50 * self._thermal_factor * friction * load**0.75
        scale = scale * maths.sqrt(turns_per_second)
        return self._over_oil(scale * (0.47 * self._retention * mean + peak))

    @response("degF", source=_FLASH)
    def contact_limit(self) -> Number:
        """θ_S: the contact temperature at which this oil lets these flanks scuff."""
        stage = self.parent.fzg_stage
        return _fahrenheit(oil.contact_limit(stage, self._lubricant, self.material_factor))

    def path_between(self, pitch_point: Number, to_tips: tuple[Number, Number], **rest: Any) -> Any:
        """The path, from lengths in inches."""
        lengths = to_tips[0] * MM, to_tips[1] * MM
        pitch, helix = self.parent.base_pitch * MM, self.parent.psi_b
        return scuffing.ContactPath(
            pitch_point * MM, base_pitch=pitch, to_tips=lengths, base_helix=helix, **rest
        )


class ScuffingNames(Oil):
    """For a pair with a `scuffing` part."""

    def _at_worst_step(self, safety: Number) -> Number:
        """One overload can scuff, so no step's time counts."""
        return least(safety) if self.is_duty_cycle else safety

    @response("", source=_INTEGRAL)
    def scuffing_safety_factor(self) -> Number:
        """S_intS: the limit over the integral temperature, both in °C, at the duty's worst step.
        The risk is high under 1, and low over 2."""
        heat = self.scuffing
        # The ratio of Celsius values has no meaning for teeth that stay below freezing.
        reached = maths.maximum(_celsius(heat.integral_temperature), 1)
        return self._at_worst_step(_celsius(heat.integral_limit) / reached)

    @response("", source=_FLASH)
    def flash_safety_factor(self) -> Number:
        """S_B: the rise over the oil's temperature that would scuff, over that of the hottest
        contact, at the duty's worst step."""
        heat, sump = self.scuffing, self.oil_temperature
        rise = maths.maximum(heat.contact_temperature - sump, 1.8 * _LEAST_RISE)
        return self._at_worst_step((heat.contact_limit - sump) / rise)

    @assumption("scuffing_safety_factor", "flash_safety_factor")
    def _oil_assumed(self) -> str:
        return oil_defaults([self])

    @property
    def _room_to_scuff(self) -> Number:
        heat = self.scuffing
        cooler = least(heat.contact_limit - heat.contact_temperature) / 1.8 - _LEAST_MARGIN
        return maths.minimum(least(self.scuffing_safety_factor) - 1, cooler)

    @check
    def _unlikely_to_scuff(self) -> Number:
        """The flanks are likely to scuff: scuffing_safety_factor is under 1, or the contact is
        within 50 K of its limit. Use finer teeth, smoother flanks, a tip relief or cooler oil. But
        for what the deck gives, the oil is a common one, of fzg_stage 12 at 70 °C."""
        return self._room_to_scuff

    @check
    def _safe_from_scuffing(self) -> Number:
        """The flanks may scuff: scuffing_safety_factor is under the usual 1.8, or
        flash_safety_factor under 2. Give the oil's fzg_stage and oil_temperature, and limit both or
        set design_rules."""
        if self.design_rules and self.given("fzg_stage"):
            return 1.0
        short = maths.minimum(
            self.scuffing_safety_factor - _LEAST_INTEGRAL_SAFETY,
            self.flash_safety_factor - _LEAST_FLASH_SAFETY,
        )
        # An optimum that holds either at its usual least may end just under it.
        return maths.where(self._room_to_scuff, short + 1e-4, 0)

    @check
    def _scuffing_is_covered(self) -> Number:
        """Scuffing is rated outside its tests, which are of steel gears up to 80 m/s, with the
        pitch point on the path of contact."""
        if not self.given("fzg_stage"):
            return 1.0
        if not all(m.kind.treatment or m.by_numbers for m in (self.pinion, self.gear)):
            return -1.0
        speed = abs(self.reference_velocity) * METERS_PER_SECOND
        return maths.minimum(80 - speed, *self.scuffing.path.to_tips)


class LeastScuffingSafety(Facet):
    """For the part called `rules`."""

    min_scuffing_safety_factor = Input(
        "", "If fzg_stage is given.", default=_LEAST_INTEGRAL_SAFETY, source="Usual practice"
    )
    min_flash_safety_factor = Input(
        "", "If fzg_stage is given.", default=_LEAST_FLASH_SAFETY, source="Usual practice"
    )


class ScuffingRules(Facet):
    """For the rules of a mesh, which is their `subject`."""

    def _if_oil_is_known(self, name: str) -> Number:
        if not self.subject.given("fzg_stage"):
            return self.unavailable("no fzg_stage is given")
        return getattr(self.subject, name)

    @limit("", min="min_scuffing_safety_factor")
    def scuffing_safety_factor(self) -> Number:
        """The flanks must not scuff, by the integral temperature."""
        return self._if_oil_is_known("scuffing_safety_factor")

    @limit("", min="min_flash_safety_factor")
    def flash_safety_factor(self) -> Number:
        """The flanks must not scuff, by the flash temperature."""
        return self._if_oil_is_known("flash_safety_factor")


class LowestScuffing(Facet):
    """For a stage or a train, which gives its `scuffed_parts`."""

    @response("")
    def scuffing_safety_factor(self) -> Number:
        """The lowest of all the meshes', by the integral temperature."""
        return maths.minimum(*(part.scuffing_safety_factor for part in self.scuffed_parts))

    @response("")
    def flash_safety_factor(self) -> Number:
        """The lowest of all the meshes', by the flash temperature."""
        return maths.minimum(*(part.flash_safety_factor for part in self.scuffed_parts))
