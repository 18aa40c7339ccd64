"""One gear's fatigue limits by ISO 6336-5, and the factors on them that no mate changes."""

from typing import Any

from analyses.cylindrical.iso_tooth import IsoOfGear, IsoTooth
from analyses.gearing import steel
from analyses.gearing.fatigue import LifeCurve
from analyses.gearing.metric import MICROMETERS, MM, MPA
from analyses.gearing.parts import Facet
from analyses.iso6336 import materials, pitting, root
from harness import Input, Number, check, maths

_FLANK, _ROOT = "ISO 6336-2", "ISO 6336-3"
#: R_z by default, in µin: 6 µm on the flanks and 20 µm in the fillets.
_FLANK_ROUGHNESS, _ROOT_ROUGHNESS = 6 / MICROMETERS, 20 / MICROMETERS
#: In µm. No grinding leaves an R_z under this, but it is a usual R_a.
_POLISHED = 2.0


class IsoMaterial(IsoOfGear):
    """The strength of the flanks and of the roots."""

    flank_size_factor = Input(
        "", "Z_X, on the contact strength.", default=1, above=0, source=_FLANK
    )

    @property
    def group(self) -> materials.Group:
        group: materials.Group = self.parent.kind.group
        return group

    def credit(self, factor: Number) -> Number:
        return maths.minimum(factor, 1) if self.group is materials.UNLISTED else factor

    @property
    def _vickers_range(self) -> tuple[float, float] | None:
        """For a hard surface whose fatigue limits depend on its hardness."""
        gear = self.parent
        return gear.grade.limits.hardness if gear.kind.treatment in ("case", "nitrided") else None

    @Input("", above=0, source="ISO 6336-5")
    def surface_hardness(self) -> Number:
        """Vickers hardness of induction-hardened or nitrocarburized steel. By default, the least
        that ISO lists."""
        charted = self._vickers_range
        return charted[0] if charted else self.unavailable("this material's limits do not use it")

    def fatigue_limit(self, name: str) -> Number:
        gear = self.parent
        if gear.by_numbers or not gear.grade.limits:
            return self.unavailable("ISO 6336-5 has no limit for this material")
        hardness = gear.hardness / gear.brinell_per_unit
        if hard := self._vickers_range:
            hardness = self.surface_hardness if self.given("surface_hardness") else hard[0]
        limit = getattr(gear.grade.limits, name).at(hardness) / MPA
        return gear.if_material_fits(limit, f"{name}_fatigue_limit")

    @Input("psi", above=0, source=_ROOT)
    def yield_strength(self) -> Number:
        """Of a steel or iron that is not surface-hardened, for its notch factors. By default, the
        least that ISO lists for its group."""
        if len(self.group.slip_layers) == 1:
            return self.unavailable("this material's notch factors do not use it")
        return self.yield_in_mpa / MPA

    @property
    def yield_in_mpa(self) -> Number:
        """It has a value for every material, so that a deck can let the material vary."""
        given = self.given("yield_strength")
        return self.yield_strength * MPA if given else self.group.slip_layers[0][0]

    @Input("", above=0, source=_ROOT)
    def notch_factor(self) -> Number:
        """Y_δrelT, on the bending strength."""
        layer = steel.interpolate(self.yield_in_mpa, self.group.slip_layers)
        return self.credit(root.notch_factor(layer, self.notch))

    @Input("", above=0, source=_ROOT)
    def root_surface_factor(self) -> Number:
        """Y_RrelT, on the bending strength."""
        return self.credit(
            root.surface_factor(self.group, self.parent.root_roughness * MICROMETERS)
        )

    @Input("", above=0, source=_ROOT)
    def root_size_factor(self) -> Number:
        """Y_X, on the bending strength."""
        return root.size_factor(self.group, MM / self.normal_pitch)

    @Input("", above=0, source=_ROOT)
    def mean_stress_factor(self) -> Number:
        """Y_M, on the bending strength. By default 1, or 0.7 with reversed_bending."""
        return self.parent.reversal_factor

    @property
    def root_factors(self) -> Number:
        return self.notch_factor * self.root_surface_factor * self.root_size_factor

    def bending_basis(self) -> Number:
        """The same for the root. The 2 is Y_ST, the test gear's stress correction."""
        return 2 * self.parent.root_fatigue_limit * self.root_factors * self.mean_stress_factor

    def flank_curve(self, mesh: Any, gain: Number) -> LifeCurve:
        end, allowed = mesh.iso.flank_life_end, mesh.iso.pitting_allowed
        return pitting.life_curve(self.group, end, gain, pitting=allowed)

    def pitting_life_factor(self, cycles: Number) -> Number:
        return self.flank_curve(self._mesh, 1.0).factor(cycles)

    def bending_life_factor(self, cycles: Number) -> Number:
        return root.life_curve(self.group, self._mesh.iso.root_life_end).factor(cycles)

    def curve_fall(self) -> Number:
        """ISO gives every material a life curve."""
        return 1.0

    @check
    def _hardness_is_charted(self) -> Number:
        """The surface hardness is outside the range for which ISO gives this material's limits."""
        if not (charted := self._vickers_range):
            return 1.0
        return maths.minimum(self.surface_hardness - charted[0], charted[1] - self.surface_hardness)


class IsoBody(IsoMaterial, IsoTooth):
    """The `iso` of a gear by itself."""


class FlankFinish(Facet):
    """Scuffing needs it under either rating."""

    @Input("uin", default=_FLANK_ROUGHNESS, above=0)
    def flank_roughness(self) -> Number:
        """R_z of the flanks, about 6 R_a. If only one gear's is given, it holds for both."""
        return self.as_peer("flank_roughness", _FLANK_ROUGHNESS)

    @check
    def _roughness_is_rz(self) -> Number:
        """A roughness is under 2 µm (79 µin), which only polishing reaches. It is R_z: if the
        figure is an R_a, give 6 times as much."""
        names = ["flank_roughness", *["root_roughness"] * self.mesh.by_iso]
        given = [getattr(self, name) * MICROMETERS for name in names if self.given(name)]
        return maths.minimum(*given) - _POLISHED if given else 1.0


class IsoGearNames(FlankFinish, when=("rating", "iso")):
    """What ISO's rating adds to the names of a gear by itself."""

    iso: Any = IsoBody()

    @Input("uin", default=_ROOT_ROUGHNESS, above=0, at_most=1575)
    def root_roughness(self) -> Number:
        """R_z of the fillets. If only one gear's is given, it holds for both."""
        return self.as_peer("root_roughness", _ROOT_ROUGHNESS)

    @Input("psi", above=0, source="ISO 6336-5")
    def contact_fatigue_limit(self) -> Number:
        """σ_Hlim, for 99 % survival. By default, the material's."""
        return self.iso.fatigue_limit("contact")

    @Input("psi", above=0, source="ISO 6336-5")
    def root_fatigue_limit(self) -> Number:
        """σ_Flim, for 99 % survival: half of σ_FE. By default, the material's."""
        return self.iso.fatigue_limit("root")
