"""Good practice for a cylindrical mesh, as limits that `design_rules: true` imposes."""

from typing import Any

from analyses.cylindrical.geometry import LOWEST_WORKING_ANGLE
from analyses.cylindrical.mesh_heat import LeastScuffingSafety, ScuffingRules
from harness import Input, Number, Part, limit, maths

_PROCEDURE = "Minimum-weight procedure"
#: A fixed dimension may lie this far, in modules or degrees, past a rule that it was made to meet.
SLACK = 1e-6


class _Rules(Part):
    @property
    def subject(self) -> Any:
        """What the rules are for: that of `rules.pinion` is `pinion`."""
        return getattr(self.parent.subject, self._name)

    @property
    def numbers(self) -> Any:
        return self if isinstance(self, RuleNumbers) else self.parent.numbers


class ToothRules(_Rules):
    """For a gear by itself."""

    @limit("", min="min_undercut_margin", slack=SLACK)
    def undercut_margin(self) -> Number:
        """The tool must not cut into the involute."""
        return self.subject.undercut_margin

    @limit("", min="min_top_land", slack=SLACK)
    def top_land(self) -> Number:
        """The tips must be thick enough to harden without cracking. In normal modules."""
        return self.subject.in_modules(self.subject.top_land)


class ClearanceRule(_Rules):
    """For a gear in mesh."""

    @limit("", min="min_root_clearance", slack=SLACK)
    def root_clearance(self) -> Number:
        """Oil and errors need room under the mate's tips. In normal modules."""
        return self.subject.in_modules(self.subject.root_clearance)


class GearRules(ClearanceRule, ToothRules):
    """For both halves of a gear."""


class RuleNumbers(_Rules, LeastScuffingSafety):
    """The part called `rules`. A deck may give each number, and waive each limit."""

    @property
    def subject(self) -> Any:
        return self.parent

    min_undercut_margin = Input("", "In normal modules.", default=0, source=f"{_PROCEDURE}, eq. 10")
    min_top_land = Input("", "In normal modules.", default=0.3, source=_PROCEDURE)
    min_root_clearance = Input(
        "", "In normal modules.", default=0.2, source="Four fifths of the standard rack's 0.25"
    )
    min_contact_ratio = Input(
        "", "Transverse.", default=1.2, source="Between Miller's 1.15 and Savage's 1.4"
    )
    max_contact_ratio = Input("", "Transverse.", default=2, source="Savage; AGMA 908; ISO 6336-2")
    min_axial_contact_ratio = Input(
        "", "Of helical teeth.", default=1.01, source="Just within AGMA 908's conventional helical"
    )
    min_working_pressure_angle = Input(
        "deg", "Normal.", default=LOWEST_WORKING_ANGLE, source="Just under the 14.5° system"
    )
    max_working_pressure_angle = Input("deg", "Normal.", default=30, source="Miller")
    min_shift_sum = Input("", "Of an external pair.", default=-0.5, source="ISO 6336-1's fit of c′")
    max_shift_sum = Input("", "Of an external pair.", default=2, source="ISO 6336-1's fit of c′")
    min_face_modules = Input(
        "", "In normal modules.", default=6, source="Near ISO 6336-1's least b / h of 3"
    )
    max_aspect_ratio = Input("", "Of one helix.", default=1, source=f"{_PROCEDURE}, eq. 6")


class MeshRules(_Rules, ScuffingRules):
    """For a mesh. The numbers are those of the nearest `rules`."""

    @limit("", min="min_contact_ratio", max="max_contact_ratio")
    def contact_ratio(self) -> Number:
        """Errors must not break the contact, and one pair must sometimes carry the load alone, as
        the ratings assume."""
        return self.subject.contact_ratio

    @limit("", min="min_axial_contact_ratio")
    def axial_contact_ratio(self) -> Number:
        """A helix must span an axial pitch to be worth its thrust. Spur gears pass."""
        mesh = self.subject
        return mesh.if_helical(mesh.axial_contact_ratio, self.numbers.min_axial_contact_ratio + 1)

    @limit("deg", min="min_working_pressure_angle", max="max_working_pressure_angle", slack=SLACK)
    def working_pressure_angle(self) -> Number:
        """The shifts must leave the normal working pressure angle within practice."""
        return maths.degrees(self.subject.phi_wn)

    @limit("", min="min_shift_sum", max="max_shift_sum", slack=SLACK)
    def shift_sum(self) -> Number:
        """An external pair's shifts must stay where experience reaches. Those of an internal pair
        are held by the working pressure angle."""
        mesh = self.subject
        return self.unavailable("the pair is internal") if mesh.internal else mesh.shift_sum

    @limit("", min="min_face_modules", slack=SLACK)
    def face_modules(self) -> Number:
        """The face must not be so narrow that the gear wobbles. In normal modules."""
        return self.subject.face_width * self.subject.diametral_pitch

    @limit("", max="max_aspect_ratio", slack=SLACK)
    def aspect_ratio(self) -> Number:
        """One helix's width over the smaller working diameter. A wider pinion twists and bends, and
        loads one end of its teeth."""
        mesh = self.subject
        return mesh.face_width / mesh.helices / mesh.smaller_diameter


class DesignRules(MeshRules, RuleNumbers):
    """For a pair."""

    pinion = GearRules()
    gear = GearRules()


class PairRules(Part, when=("design_rules", True)):
    rules = DesignRules()
