"""What the strengths of both members of any mesh share: the oil film and the life curves' ends."""

from analyses.gearing.metric import METERS_PER_SECOND, MICROMETERS, MPA
from analyses.gearing.parts import Facet
from analyses.iso6336 import pitting
from harness import Input, Number, Option, assumption, maths

_FLANK, _ROOT = "ISO 6336-2", "ISO 6336-3"


def _life_end(meaning: str, source: str) -> Input:
    meaning = f"{meaning} at 10¹⁰ cycles: up to 1 with the best material, making and oil."
    return Input("", meaning, default=0.85, at_least=0.85, at_most=1, source=source)


def film_defaults(member: str, *, oiled: bool, finished: bool) -> str:
    """What a run says if its deck leaves out the oil or the flanks' finish."""
    unset = ["oil_viscosity is {oil_viscosity}"] * (not oiled)
    unset += [f"flank_roughness is {{{member}.flank_roughness}}"] * (not finished)
    return f"By default, {' and '.join(unset)}." if unset else ""


class IsoFilm(Facet):
    """A facet of a pair's `iso`, which gives the flanks' `relative_radius` in mm."""

    pitting_allowed = Option("Some pitting is acceptable.", default=False, source=_FLANK)
    flank_life_end = _life_end("Z_NT", _FLANK)
    root_life_end = _life_end("Y_NT", _ROOT)

    @property
    def velocity(self) -> Number:
        return self.parent.reference_velocity * METERS_PER_SECOND

    @property
    def _softer_limit(self) -> Number:
        mesh = self.parent
        return MPA * maths.minimum(
            mesh.pinion.contact_fatigue_limit, mesh.gear.contact_fatigue_limit
        )

    @Input("", above=0, source=_FLANK)
    def lubricant_factor(self) -> Number:
        """Z_L, on the contact strength."""
        return pitting.lubricant_factor(self._softer_limit, self.parent.oil_viscosity)

    @Input("", above=0, source=_FLANK)
    def velocity_factor(self) -> Number:
        """Z_v, on the contact strength."""
        return pitting.velocity_factor(self._softer_limit, self.velocity)

    @Input("", above=0, source=_FLANK)
    def roughness_factor(self) -> Number:
        """Z_R, on the contact strength."""
        mesh = self.parent
        roughness = (mesh.pinion.flank_roughness + mesh.gear.flank_roughness) / 2 * MICROMETERS
        return pitting.roughness_factor(self._softer_limit, roughness, self.relative_radius)


class IsoOilNames(Facet, when=("rating", "iso")):
    """What a run says that it assumed of oil, finish and accuracy."""

    @assumption("pinion.accuracy_class", "gear.accuracy_class")
    def _accuracy_assumed(self) -> str:
        if self.pinion.given("accuracy_class") or self.gear.given("accuracy_class"):
            return ""
        return "No accuracy is given, so the gears are of ISO class {pinion.accuracy_class}."

    @assumption("iso.lubricant_factor", "iso.roughness_factor")
    def _film_assumed(self) -> str:
        rough = self.pinion.given("flank_roughness") or self.gear.given("flank_roughness")
        return film_defaults("pinion", oiled=self.given("oil_viscosity"), finished=rough)
