"""What AGMA's empirical K_m credits to a crowning, and where that method cannot follow."""

from analyses.gearing.fatigue import greatest
from analyses.gearing.metric import MICROMETERS, MM, MPA, NEWTONS
from analyses.gearing.parts import Facet
from analyses.iso6336 import load, tolerances
from harness import Number, Option, check, maths

#: C_mc of teeth whose leads are properly modified.
_MODIFIED = 0.8


class AgmaCrowning(Facet, when=("rating", "agma")):
    """AGMA states no amount for a proper crowning, so it is ISO's: half the mesh misalignment."""

    crowned = Option(
        "The teeth are crowned or have a lead correction. A given crowning is rated by its amount,"
        " and needs no word here.",
        default=False,
    )

    @property
    def _proper_crowning(self) -> Number:
        """In µm."""
        errors = (
            tolerances.helix_slope(
                m.toleranced_diameter, m.width / self.helices * MM, self.like_accuracy_class
            )
            for m in (self.pinion, self.gear)
        )
        return maths.hypot(*errors) / 2

    @property
    def claimed_crowning(self) -> Number:
        return self._proper_crowning if self.crowned and not self.given("helix_slope") else 0.0

    @property
    def lead_correction_factor(self) -> Number:
        """C_mc. A smaller crowning than the proper one earns its share of the credit."""
        given = [getattr(self, name) for name in ("crowning", "helix_slope") if self.given(name)]
        share: Number = float(self.crowned)
        if self.given("crowning"):
            share = maths.minimum(self.crowning * MICROMETERS / self._proper_crowning, 1)
            if self.crowned and self.given("helix_slope"):
                share = maths.where(-abs(self.helix_slope), share, 1)
        if given and self.given("crowned"):
            amount = sum(map(abs, given))
            said, margin = ("is 0", amount) if self.crowned else ("is not 0", 1e-9 - amount)
            word = str(self.crowned).lower()
            reason = f"crowned is {word}, but the crowning or helix_slope {said}; leave one out"
            share = maths.require(share, margin, reason)
        return 1 - (1 - _MODIFIED) * share

    @check
    def _load_spreads_as_rated(self) -> Number:
        """The crowning, helix_slope or misalignment gathers the load more than AGMA's empirical
        load distribution factor allows. Use `rating: iso`, or give load_distribution_factor."""
        amounts = "crowning", "helix_slope", "misalignment"
        if self.given("load_distribution_factor") or not any(map(self.given, amounts)):
            return 1.0
        force = self.tangential_load * self.overload_factor * self.dynamic_factor
        mean_load = greatest(force) / self.face_width * NEWTONS / MM
        modulus = 2 / (1 / self.pinion.youngs_modulus + 1 / self.gear.youngs_modulus) * MPA
        stiffness = load.USUAL_STIFFNESS * modulus / load.STEEL_MODULUS
        tilt = abs(self.misalignment - self.helix_slope) * MICROMETERS
        excess = maths.maximum(self.crowning * MICROMETERS - self._proper_crowning, 0)
        return self.load_distribution_factor - maths.maximum(
            load.face_load_factor(tilt, stiffness, mean_load),
            load.crowned_face_factor(excess, stiffness, mean_load),
        )
