"""What is ground off the involute flanks on purpose, and the misalignment that it is to suit.

Each amount is declared here once, for the ratings, scuffing and the data sheet. All lie along the
transverse line of action. Where a rating's option claims a modification and the deck gives no
amount, the default is the amount that the claim stands for.
"""

from typing import Any

import numpy as np

from analyses.gearing.fatigue import greatest
from analyses.gearing.metric import MICROMETERS, MPA
from analyses.gearing.pair import Drive
from analyses.gearing.parts import Facet
from analyses.iso6336 import load
from harness import Input, Number, assumption, check, maths

#: In base pitches: the shortest relief by default, for teeth that hardly ever share the load.
_SHORTEST_RELIEF = 0.1
TIP_RELIEF = "C_a: how far the flank lies inside the involute at the tip."
RELIEF_LENGTH = "The length of roll, down from the tip, over which the relief falls evenly to 0."


class Relief(Facet):
    """The tip relief of one gear's working flank, as it is made."""

    def states(self, name: str) -> bool:
        """Whether the deck gives this flank's relief, or its length, here or for the pair."""
        return bool(self.given(name) or self.mesh.given(name))

    @Input("uin", f"{TIP_RELIEF} By default, the pair's if that is given, or else 0.", at_least=0)
    def tip_relief(self) -> Number:
        mesh = self.mesh
        if mesh.given("tip_relief"):
            return mesh.tip_relief
        if mesh.by_iso and mesh.iso.optimum_profile:
            return mesh.at_most_load(mesh.iso.suited_relief) / MICROMETERS
        return 0.0

    @Input("in", f"{RELIEF_LENGTH} By default, the pair's.", above=0)
    def relief_length(self) -> Number:
        return self.mesh.relief_length

    @check
    def _relief_is_on_flank(self) -> Number:
        """The relief_length is longer than the path of contact, so no true involute is left. It is
        a length of roll, and not a diameter."""
        if not self.states("relief_length"):
            return 1.0
        return self.mesh.contact_ratio - self.relief_length / self.mesh.base_pitch


class Modifications(Facet):
    """The modifications of a pair, whose members each have a `Relief`."""

    @Input("uin", at_least=0, source="ISO 6336-1")
    def tip_relief(self) -> Number:
        """C_a of each member that has none of its own. If it is not given, it shows the relief that
        ISO's K_v counts on: the lesser member's, or what running in wears away."""
        return self.least_relief

    def at_most_load(self, amounts: Number) -> Number:
        """One gear has one modification, whatever its loads. A list of designs has one each."""
        return greatest(amounts) if np.ndim(amounts) and not self.lists_designs else amounts

    @property
    def least_relief(self) -> Number:
        """That of the less relieved member. Under ISO's rating, one with none stated wears some."""
        members = self.pinion, self.gear
        drive: Any = self
        while isinstance(drive.parent, Drive):
            drive = drive.parent
        # A rated torque can be asked for with no load, for which an optimum relief has no amount.
        is_loaded = drive.given("torque") or drive.given("power")
        is_claimed = self.by_iso and self.iso.optimum_profile and is_loaded
        known = [is_claimed or member.states("tip_relief") for member in members]
        worn = 0.0
        if self.by_iso and not all(known):
            limits = (member.contact_fatigue_limit * MPA for member in members)
            worn = sum(map(load.running_in_relief, limits)) / 2 / MICROMETERS
        pairs = zip(members, known, strict=True)
        return maths.minimum(*(m.tip_relief if is_known else worn for m, is_known in pairs))

    @Input("in", above=0)
    def relief_length(self) -> Number:
        """The length of roll, down from the tip, over which the relief falls evenly to 0. By
        default the relief is long: it reaches to where one pair of teeth carries the load alone."""
        shared = maths.minimum(self.contact_ratio - 1, self.contact_ratio / 2)
        return maths.maximum(shared, _SHORTEST_RELIEF) * self.base_pitch

    @Input("uin", at_least=0)
    def crowning(self) -> Number:
        """C_β: the depth of a parabola at both ends of the face, for the two members together. By
        default 0, or what `crowned` or `iso.helix_modification` stands for."""
        claimed = self.iso.claimed_crowning if self.by_iso else self.claimed_crowning
        return self.at_most_load(claimed) / MICROMETERS

    @Input("uin")
    def helix_slope(self) -> Number:
        """C_Hβ: the helix correction from end to end of the face, for the two members together. It
        cancels a misalignment of the same sign. By default 0, or the largest misalignment if
        `iso.helix_modification` has a correction."""
        if not (self.by_iso and self.iso.claims_correction):
            return 0.0
        high, low = self.at_most_load(self.misalignment), -self.at_most_load(-self.misalignment)
        return maths.where(high + low, high, low)

    @Input("uin")
    def misalignment(self) -> Number:
        """f_m: the gap from end to end of the face that the loaded shafts and housing open, without
        errors of manufacture. It is positive where the gap is at the end that enters the mesh
        first. By default 0; but 1.33 iso.shaft_misalignment if that is given or corrected for."""
        if self.by_iso and (self.iso.claims_correction or self.iso.given("shaft_misalignment")):
            return load.SHAFT_GAP * self.iso.shaft_misalignment
        return 0.0

    @assumption("load_distribution_factor")
    def _amounts_claimed(self) -> str:
        names = [
            n for n in ("crowning", "helix_slope") if not self.given(n) and np.any(getattr(self, n))
        ]
        amounts = " and ".join(f"a {name} of {{{name}}}" for name in names)
        return f"The rating counts on {amounts}." if names else ""

    @assumption("relief_length")
    def _long_relief_assumed(self) -> str:
        members = self.pinion, self.gear
        if all(member.states("relief_length") or not member.tip_relief for member in members):
            return ""
        return "No relief_length is given, so the relief is long: {relief_length} of roll."
