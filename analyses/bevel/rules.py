"""Good practice for a bevel pair, as limits that `design_rules: true` imposes."""

from analyses.cylindrical.mesh_heat import LeastScuffingSafety, ScuffingRules
from analyses.cylindrical.rules import SLACK, ToothRules
from harness import Input, Number, limit, maths

_GEOMETRY, _RATING = "ISO 23509", "ISO 10300's scope"
_CYLINDRICAL = "As for cylindrical gears"


class ConeRules(ScuffingRules, LeastScuffingSafety, when=("design_rules", True)):
    """Its parent is the pair. A deck may give each number, and waive each limit."""

    pinion = ToothRules()
    gear = ToothRules()

    min_undercut_margin = Input("", "In mean modules.", default=0, source=_GEOMETRY)
    min_top_land = Input("", "In mean modules.", default=0.3, source=_CYLINDRICAL)
    min_root_clearance = Input("", "In mean modules.", default=0.2, source=_CYLINDRICAL)
    max_contact_ratio = Input("", "Transverse.", default=2, source=_RATING)
    min_face_contact_ratio = Input("", "Of spiral teeth.", default=1.01, source=_CYLINDRICAL)
    max_spiral_angle = Input("deg", "At mid-face.", default=45, source=_RATING)
    max_face_modules = Input("", "In outer transverse modules.", default=10, source=_GEOMETRY)
    min_cutter_margin = Input("", "Of spiral teeth.", default=1.1, source=_GEOMETRY)

    @property
    def subject(self) -> Number:
        return self.parent

    def _if_zerol(self, zerol: float, otherwise: float) -> Number:
        return self.parent.if_spiral(otherwise, zerol) if self.parent.is_zerol else otherwise

    @Input("", source=_GEOMETRY)
    def min_teeth(self) -> Number:
        """Of the smaller gear. By default 12, or 13 for zerol teeth."""
        return self._if_zerol(13, 12)

    @Input("", source=_GEOMETRY)
    def max_face_to_cone_ratio(self) -> Number:
        """By default 0.3, or 0.25 for zerol teeth."""
        return self._if_zerol(0.25, 0.3)

    @Input("", source=_CYLINDRICAL)
    def min_contact_ratio(self) -> Number:
        """Transverse. By default 1.2, or 1 for spiral teeth, which also overlap along the face."""
        return self.parent.if_spiral(1, 1.2)

    @limit("", min="min_teeth", slack=SLACK)
    def teeth(self) -> Number:
        """The smaller gear must have the teeth for which the usual proportions are meant."""
        return self.parent.fewer_teeth

    @limit("", min="min_root_clearance", slack=SLACK)
    def root_clearance(self) -> Number:
        """Oil and errors need room under the mate's tips. In mean modules."""
        return self.parent.clearance_factor * self.parent.depth_factor

    @limit("", min="min_contact_ratio", max="max_contact_ratio")
    def contact_ratio(self) -> Number:
        """Errors must not break the contact, and the rating must cover it."""
        return self.parent.contact_ratio

    @limit("", min="min_face_contact_ratio")
    def face_contact_ratio(self) -> Number:
        """A spiral must span a pitch to be worth its thrust. Straight and zerol teeth pass."""
        mesh = self.parent
        return mesh.if_spiral(mesh.face_contact_ratio, self.min_face_contact_ratio + 1)

    @limit("deg", max="max_spiral_angle", slack=SLACK)
    def spiral_angle(self) -> Number:
        """The spiral must stay within what the rating covers."""
        return self.parent.spiral_angle

    @limit("", max="max_face_to_cone_ratio", slack=SLACK)
    def face_to_cone_ratio(self) -> Number:
        """A wider face adds only a weak toe, which needs a finer tool."""
        return self.parent.face_to_cone_ratio

    @limit("", max="max_face_modules", slack=SLACK)
    def face_modules(self) -> Number:
        """Longer teeth cannot spread their load over the face. In outer transverse modules."""
        return self.parent.face_width * self.parent.diametral_pitch

    @limit("", min="min_cutter_margin", slack=SLACK)
    def cutter_margin(self) -> Number:
        """A smaller cutter leaves a pattern that cannot be adjusted at assembly. This is its radius
        over R_m sin β_m, up to 100."""
        return 1 / maths.maximum(self.parent.cutter_ratio, 0.01)
