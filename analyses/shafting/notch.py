"""One notch of a shaft under given moments, with the standard's intermediate values."""

from analyses.gearing.metric import MPA
from analyses.shafting import din743
from analyses.shafting.din743 import ByLoadKind, NotchedSection, Stresses
from analyses.shafting.steel import SOURCE, ShaftSteel, nominal_stresses
from harness import Analysis, Input, Number, Option, check, maths, response


class ShaftNotch(ShaftSteel, Analysis):
    """One shoulder or hub seat of a shaft, against fatigue and yield by DIN 743."""

    notch = Option("Its kind.", default="keyed", choices=("shoulder", *din743.HUB_NOTCHES))
    diameter = Input("in", "At the notch; of a shoulder, the smaller.", above=0)
    shoulder_diameter = Input("in", "A shoulder's larger diameter.", above=0)
    fillet_radius = Input("in", "Of a shoulder.", above=0)
    bending_moment = Input("lbf*in", "The amplitude: all of it, if the shaft turns.", at_least=0)
    mean_bending_moment = Input("lbf*in", "What does not alternate.", default=0, at_least=0)
    torque = Input("lbf*in", "The mean.", default=0, at_least=0)
    torque_amplitude = Input("lbf*in", "About that mean.", default=0, at_least=0)
    thrust = Input("lbf", "A steady force along the shaft.", default=0, at_least=0)
    peak_factor = Input("", "The peak load over mean plus amplitude.", default=2, at_least=1)
    fixed_mean = Option(
        "An overload leaves the mean stress as it is (case 1). Otherwise all grow together (2).",
        default=False,
        source=SOURCE,
    )

    @Input("in", above=0, source=SOURCE)
    def blank_diameter(self) -> Number:
        """d_eff, at heat treatment. By default, the largest here."""
        return self.shoulder_diameter if self.notch == "shoulder" else self.diameter

    @property
    def _section(self) -> NotchedSection:
        if self.notch != "shoulder":
            return self.under_hub(self.diameter, self.notch)
        large, reason = self.shoulder_diameter, "shoulder_diameter must be above the diameter"
        large = maths.require(large, large - self.diameter, reason)
        return self.at_shoulder(self.diameter, large, self.fillet_radius, with_steps=True)

    @property
    def _amplitude(self) -> Stresses:
        return nominal_stresses(self.diameter, self.bending_moment, self.torque_amplitude)

    @property
    def _mean(self) -> Stresses:
        return nominal_stresses(self.diameter, self.mean_bending_moment, self.torque, self.thrust)

    @response("", source=SOURCE)
    def bending_notch_factor(self) -> Number:
        """β_σ."""
        return self._section.notch.bending

    @response("", source=SOURCE)
    def torsion_notch_factor(self) -> Number:
        """β_τ."""
        return self._section.notch.torsion

    @response("psi", source=SOURCE)
    def bending_fatigue_limit(self) -> Number:
        """σ_WK: of the notched shaft, under no mean stress."""
        return self._section.fatigue_limits.bending / MPA

    @response("psi", source=SOURCE)
    def torsion_fatigue_limit(self) -> Number:
        """τ_WK: of the notched shaft, under no mean stress."""
        return self._section.fatigue_limits.torsion / MPA

    @response("", source=SOURCE)
    def fatigue_safety_factor(self) -> Number:
        """S_D, for unlimited life."""
        section, amplitude = self._section, self._amplitude
        if not self.fixed_mean:
            used = section.shares_used(amplitude, self._mean)
        else:
            bending, torsion = section.bearable_amplitudes(self._mean)
            bending = maths.require(bending, bending, "the mean stress alone makes the shaft yield")
            used = ByLoadKind(amplitude.bending / bending, amplitude.torsion / torsion)
        return din743.fatigue_safety(used, self.torque_amplitude)

    @response("", source=SOURCE)
    def yield_safety_factor(self) -> Number:
        """S_F, under the peak load."""
        pairs = zip(self._amplitude, self._mean, strict=True)
        return self._section.yield_safety(Stresses(*(self.peak_factor * (a + m) for a, m in pairs)))

    @check
    def _fillet_is_covered(self) -> Number:
        """The fillet is under 0.03 of the shoulder's height, where DIN 743's formulas end."""
        if self.notch != "shoulder":
            return 1.0
        return self.fillet_radius - 0.015 * (self.shoulder_diameter - self.diameter)
