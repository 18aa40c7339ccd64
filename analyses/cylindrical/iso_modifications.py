"""What ISO 6336-1 credits to modified flanks. Its parent is the pair, and it works in µm.

The standard names kinds of modification, each of a stated amount. A deck may name the kind, or
give the amount. A smaller amount than the standard's earns its share of the credit.
"""

from analyses.gearing.fatigue import greatest
from analyses.gearing.metric import MICROMETERS
from analyses.gearing.parts import Facet
from analyses.iso6336.load import SHAFT_GAP
from harness import Number, Option, check, maths

_SOURCE = "ISO 6336-1"
#: B1 and B2: the shares of the shaft's deflection and of the helix error that are left.
_HELIX_MODIFICATIONS = {
    "none": (1.0, 1.0),
    "crowning": (1.0, 0.5),
    "full_crowning": (0.5, 0.5),
    "correction": (0.1, 1.0),
    "correction_and_crowning": (0.1, 0.5),
    "end_relief": (0.7, 0.7),
}
#: No correction leaves less than this share of the shaft's deflection.
_LEFT_BY_CORRECTION = _HELIX_MODIFICATIONS["correction"][0]
#: In µm, how far two statements of one amount may differ because one was rounded.
ROUNDED_AMOUNT = 0.05


class IsoModifications(Facet):
    optimum_profile = Option(
        "The tip relief suits the load, which halves the pitch error in K_Hα and K_Fα.",
        default=False,
        source=_SOURCE,
    )
    helix_modification = Option(
        "Crowning is by half the mesh misalignment; full crowning, by half of the shaft's too. A"
        " given crowning or helix_slope is rated by its amount, and needs no word here.",
        default="none",
        choices=tuple(_HELIX_MODIFICATIONS),
        source=_SOURCE,
    )

    @property
    def suited_relief(self) -> Number:
        """C_eff, the teeth's deflection under the load: by c′ if spur, and by c_γα if helical."""
        stiffness = self.parent.if_helical(self.mesh_stiffness, self.single_stiffness)
        return self._line_load / stiffness

    @property
    def left_of_pitch_error(self) -> Number:
        mesh = self.parent
        if not self.optimum_profile:
            return 1.0
        stated = [m.tip_relief for m in (mesh.pinion, mesh.gear) if m.states("tip_relief")]
        if len(stated) < 2:
            return 0.5
        reason = "iso.optimum_profile claims a tip relief, but tip_relief is 0; leave one out"
        return maths.require(0.5, sum(stated), reason)

    @property
    def claims_crowning(self) -> bool:
        return "crowning" in self.helix_modification

    @property
    def claims_correction(self) -> bool:
        return "correction" in self.helix_modification

    @property
    def claims_end_relief(self) -> bool:
        return bool(self.helix_modification == "end_relief")

    @property
    def end_relief(self) -> Number:
        """In µin, the depth that it stands for: half of the misalignment of plain teeth."""
        return greatest(SHAFT_GAP * self.shaft_misalignment + self.mesh_misalignment) / 2

    @property
    def claimed_crowning(self) -> Number:
        """The C_β that the helix_modification stands for."""
        if not self.claims_crowning:
            return 0.0
        by_shaft = self.shaft_misalignment if self.helix_modification == "full_crowning" else 0.0
        return (self.mesh_misalignment + by_shaft) / 2 * MICROMETERS

    def _amount(self, name: str, *, claimed: bool) -> Number:
        """A given amount, which must not contradict a given helix_modification."""
        amount, word = getattr(self.parent, name) * MICROMETERS, self.helix_modification
        if not self.given("helix_modification"):
            return amount
        said, margin = ("is 0", abs(amount)) if claimed else ("is not 0", 1e-9 - abs(amount))
        reason = f"iso.helix_modification is {word}, but {name} {said}; leave one out"
        return maths.require(amount, margin, reason)

    def _gap_of_shafts(self, by_shaft: Number) -> Number:
        """With its sign, where the deck gives one."""
        mesh, gap = self.parent, SHAFT_GAP * by_shaft
        if not mesh.given("misalignment"):
            return gap
        given = mesh.misalignment * MICROMETERS
        reason = (
            "misalignment and iso.shaft_misalignment are both given, and the first is not 1.33"
            " times the second; give only one"
        )
        return maths.require(given, ROUNDED_AMOUNT - abs(abs(given) - gap), reason)

    def left_by_modifications(self, by_shaft: Number) -> tuple[Number, Number]:
        """1.33 B1 f_sh and B2 f_ma."""
        mesh, gap = self.parent, self._gap_of_shafts(by_shaft)
        of_shaft, of_helix = _HELIX_MODIFICATIONS[self.helix_modification]
        error = self.mesh_misalignment * MICROMETERS
        if mesh.given("crowning") and self.claims_crowning:
            of_shaft, of_helix = (_LEFT_BY_CORRECTION if self.claims_correction else 1.0), 1.0
        bent, erred = of_shaft * abs(gap), of_helix * error
        if mesh.given("helix_slope"):
            slope = self._amount("helix_slope", claimed=self.claims_correction)
            if self.claims_correction or mesh.given("misalignment"):
                bent = maths.maximum(abs(gap - slope), _LEFT_BY_CORRECTION * abs(gap))
            else:
                # Nothing says which way the shafts bend, so the slope may as well add to it.
                bent = bent + abs(slope)
        if mesh.given("crowning"):
            crowning = self._amount("crowning", claimed=self.claims_crowning)
            on_error = maths.minimum(crowning, error / 2)
            room = maths.minimum(bent / 2, bent - _LEFT_BY_CORRECTION * abs(gap))
            bent = bent - maths.minimum(SHAFT_GAP * (crowning - on_error), room)
            erred = erred - on_error
        return bent, erred

    @check
    def _relief_suits_load(self) -> Number:
        """The tip relief is under half or over twice the teeth's deflection, so it does not suit
        the load as iso.optimum_profile claims."""
        if not self.optimum_profile:
            return 1.0
        mesh = self.parent
        mean = (mesh.pinion.tip_relief + mesh.gear.tip_relief) / 2 * MICROMETERS
        share = mean / mesh.at_most_load(self.suited_relief)
        return maths.minimum(share - 0.5, 2 - share)

    @check
    def _slope_has_direction(self) -> Number:
        """A helix_slope is given with no misalignment for it to cancel, so it is rated as an error
        of the helix. Give the misalignment, with its sign."""
        mesh = self.parent
        if not mesh.given("helix_slope") or mesh.given("misalignment") or self.claims_correction:
            return 1.0
        return -abs(mesh.helix_slope)
