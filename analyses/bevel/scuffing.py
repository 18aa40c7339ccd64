"""An estimate of a bevel pair's scuffing, as that of its virtual cylindrical gears at mid-face."""

from typing import Any

from analyses.cylindrical.mesh_heat import MeshHeat, ScuffingNames
from harness import Number, assumption, maths


class ConeHeat(MeshHeat):
    """As in ISO/TR 13989-2, the crowned profiles count as fully relieved, and K_Bγ is 1."""

    helical_factor = 1.0
    relief_fullness = 1.0, 1.0
    relief_shortfall = 0.0, 0.0

    @property
    def path(self) -> Any:
        mesh = self.parent

        def ordered(quantity: Any) -> tuple[Number, Number]:
            return mesh.of_smaller(quantity), mesh.of_smaller(lambda member: quantity(member.mate))

        own, other = ordered(lambda member: member.pitch_point)
        to_tips = ordered(lambda member: member.flank.tip - member.pitch_point)
        return self.path_between(own, to_tips, ratio=other / own, overlap=mesh.face_contact_ratio)

    @property
    def working_angle(self) -> Number:
        return self.parent.phi_t

    @property
    def load_width(self) -> Number:
        return self.parent.effective_width

    @property
    def accuracy_class(self) -> Number:
        return maths.maximum(self.parent.pinion.accuracy_class, self.parent.gear.accuracy_class)


class ConeScuffing(ScuffingNames):
    scuffing = ConeHeat()

    @assumption("scuffing_safety_factor", "flash_safety_factor")
    def _scuffing_is_estimated(self) -> str:
        return (
            "Scuffing is an estimate: it is that of the virtual cylindrical gears, and no published"
            " bevel example checks it."
        )
