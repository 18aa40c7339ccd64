"""What the pair has under either rating: the load factors and the contact stress."""

import numpy as np

from analyses.gearing.rating import RatedPair
from harness import Input, Number, Option, maths, response

_BOTH = "AGMA 2001 or ISO 6336"


def rating_option() -> Option:
    meaning = "The standard: AGMA 2001 with 908, or ISO 6336:2019, method B."
    return Option(meaning, default="agma", choices=("agma", "iso"))


class Rating(RatedPair):
    """Each factor has a computed default, and a deck may give it instead."""

    rating = rating_option()
    pinion_offset = Input(
        "", "From mid-span to the pinion, over the span of its bearings.", default=0, at_least=0
    )

    @property
    def by_iso(self) -> bool:
        return bool(self.rating == "iso")

    @property
    def lists_designs(self) -> bool:
        members = self.pinion, self.gear
        sizes = [member.tip_radius for member in members] + [member.hardness for member in members]
        return any(map(np.ndim, [self.face_width, self.phi, *sizes]))

    @Input("", at_least=1, source=_BOTH)
    def dynamic_factor(self) -> Number:
        """K_v, on the load. By default it follows from the accuracy and the speed."""
        return self.if_loaded(
            self.iso.dynamic_factor() if self.by_iso else self.agma_dynamic_factor()
        )

    @Input("", at_least=1, source=_BOTH)
    def load_distribution_factor(self) -> Number:
        """K_m, or ISO's K_Hβ, on the load. By default it is found by AGMA's empirical method, or by
        ISO's method C."""
        return self.iso.face_load_factor() if self.by_iso else self.agma_load_distribution_factor()

    @response("")
    def load_factor(self) -> Number:
        """K_o K_v K_m, or ISO's K_A K_γ K_v K_Hβ K_Hα."""
        shared = self.overload_factor * self.dynamic_factor * self.load_distribution_factor
        if not self.by_iso:
            return shared
        return shared * self.iso.mesh_load_factor * self.transverse_load_factor

    @response("psi", source=_BOTH)
    def contact_stress(self) -> Number:
        """The higher of the two members' contact stresses, with all rating factors."""
        if self.by_iso:
            return maths.maximum(*self._both("contact_stress"))
        # The two differ only in a constant, so this form has no kink where they are equal.
        larger = maths.maximum(*self._both("size_factor"))
        return self.pinion.contact_stress * maths.sqrt(larger / self.pinion.size_factor)
