"""One gear in mesh, under either rating: stresses, strengths, safety factors, lives and damage."""

from analyses.gearing.fatigue import Fatigue, LifeCurve
from analyses.gearing.parts import Facet
from harness import Input, Number, check, maths, response

_BOTH = "AGMA 2001 or ISO 6336"


class Strength(Facet):
    """Its `method` holds the formulas."""

    @response("psi", source=_BOTH)
    def bending_stress(self) -> Number:
        """Stress at the fillet, with all rating factors."""
        return self.method.bending_stress()

    @response("psi", source=_BOTH)
    def contact_stress(self) -> Number:
        """Contact stress, with all rating factors: AGMA's with this member's size factor, and ISO's
        with its single pair factor."""
        return self.method.contact_stress()

    @Input("", above=0, source=_BOTH)
    def hardness_ratio_factor(self) -> Number:
        """C_H, or ISO's Z_W. By default 1, except for a through-hardened steel gear that a smaller
        and harder steel pinion works."""
        return self.method.hardness_ratio_factor()

    def _fatigue(self, basis: Number, curve: LifeCurve, factor: str) -> Fatigue:
        given = getattr(self, factor) if self.given(factor) else None
        return Fatigue(basis, curve, self.loaded_cycles, self.mesh.is_duty_cycle, given)

    @property
    def root_fatigue(self) -> Fatigue:
        method = self.method
        return self._fatigue(method.bending_basis(), method.bending_curve(), "bending_life_factor")

    @property
    def flank_fatigue(self) -> Fatigue:
        method, mesh = self.method, self.mesh
        both = self._fatigue(method.contact_basis(), method.pitting_curve(), "pitting_life_factor")
        # When an idler brakes, each flank changes its mate. This sum then errs on the safe side.
        if self.reversed_bending:
            return both
        return both._replace(flanks=mesh.torque_signs, reversal=mesh.reversal)

    @response("psi", source=_BOTH)
    def bending_strength(self) -> Number:
        """The bending stress that the teeth bear for their cycles, at the reliability asked. In a
        duty cycle, each step's stress times the safety factor."""
        if self.mesh.is_duty_cycle:
            return self.bending_stress * self.bending_safety_factor
        return self.root_fatigue.strength

    @response("psi", source=_BOTH)
    def contact_strength(self) -> Number:
        """The contact stress that the teeth bear for their cycles, at the reliability asked. In a
        duty cycle, each step's stress times the safety factor."""
        if self.mesh.is_duty_cycle:
            return self.contact_stress * self.pitting_safety_factor
        return self.flank_fatigue.strength

    @response("", source=_BOTH)
    def bending_safety_factor(self) -> Number:
        """S_F: bending strength over bending stress."""
        if self.mesh.is_duty_cycle:
            return self.root_fatigue.safety_factor(self.bending_stress)
        return self.bending_strength / self.bending_stress

    @response("", source=_BOTH)
    def pitting_safety_factor(self) -> Number:
        """S_H: contact strength over contact stress. The margin on load is about its square."""
        if self.mesh.is_duty_cycle:
            return self.flank_fatigue.safety_factor(self.contact_stress)
        return self.contact_strength / self.contact_stress

    @response("lbf*in", source=_BOTH)
    def bending_rated_torque(self) -> Number:
        """The torque at the pinion at which this member's bending safety factor is 1."""
        return self.method.bending_rated_torque()

    @response("lbf*in", source=_BOTH)
    def pitting_rated_torque(self) -> Number:
        """The torque at the pinion at which this member's pitting safety factor is 1."""
        return self.method.pitting_rated_torque()

    def _if_curved(self, value: Number) -> Number:
        reason = "AGMA has life curves only for steel; limit the safety factors"
        return maths.provided(value, self.method.curve_fall(), reason)

    @response("cycles", source=_BOTH)
    def bending_life(self) -> Number:
        """Load cycles until a tooth breaks, at the reliability asked. Past 10¹⁰, extrapolated."""
        return self._if_curved(self.root_fatigue.life(self.bending_stress))

    @response("cycles", source=_BOTH)
    def pitting_life(self) -> Number:
        """Load cycles until the flanks pit, at the reliability asked. Past 10¹⁰, extrapolated."""
        return self._if_curved(self.flank_fatigue.life(self.contact_stress))

    @response("", source="ISO 6336-6")
    def bending_damage(self) -> Number:
        """The share of the bending life that the duty uses up: Miner's sum. It must not pass 1."""
        return self.root_fatigue.worst_sum(self.loaded_cycles / self.bending_life)

    @response("", source="ISO 6336-6")
    def pitting_damage(self) -> Number:
        """The share of the pitting life that the duty uses up: Miner's sum, on the flank that has
        most. It must not pass 1."""
        return self.flank_fatigue.worst_sum(self.loaded_cycles / self.pitting_life)

    def _static_margin(self, fatigue: Fatigue, stress: Number) -> Number:
        """Without a steel's curve there is no static strength apart from the fatigue strength."""
        if not (self.mesh.by_iso or self.kind.treatment):
            return 1.0
        return fatigue.static_strength / stress - 1

    @check
    def _within_static_strength(self) -> Number:
        """The bending stress is above the life curve: the teeth may break at the first load."""
        return self._static_margin(self.root_fatigue, self.bending_stress)

    @check
    def _within_surface_strength(self) -> Number:
        """The contact stress is above the life curve: the flanks may fail at the first load."""
        return self._static_margin(self.flank_fatigue, self.contact_stress)
