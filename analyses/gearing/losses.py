"""The power that a mesh loses to the sliding of its teeth."""

from analyses.gearing.parts import Facet
from harness import Input, Number, maths, response


class SlidingLoss(Facet):
    """For a pair with a `spur_sliding_loss`, whose helix or spiral angle is `psi`."""

    friction = Input("", "Coefficient of friction.", default=0.06, at_least=0, at_most=1)

    def loss_along(
        self, approach: Number, recess: Number, slip_per_length: Number, working_angle: Number
    ) -> Number:
        """In percent, for spur teeth with these lengths of contact. Fernandez, eqs. 6.1-6.3."""
        # The mean distance from the pitch point, which a large shift can put outside the path.
        distance = (approach * abs(approach) + recess * abs(recess)) / (2 * (approach + recess))
        return 100 * self.friction * slip_per_length * distance / maths.cos(working_angle)

    @response("%", source="Fernandez, eq. 6.8")
    def sliding_loss(self) -> Number:
        """Power lost to sliding. Bearings, windage and churning are not counted."""
        loss = self.spur_sliding_loss / maths.cos(self.psi) ** 2
        return maths.provided(loss, 100 - loss, "friction locks the mesh")

    @response("%")
    def efficiency(self) -> Number:
        """Power out over power in, counting sliding alone."""
        return 100 - self.sliding_loss

    @response("lbf*in")
    def output_torque(self) -> Number:
        """Torque that the gear delivers, after the sliding loss."""
        return self.after_losses(self.torque * self.gear_ratio, self.efficiency)

    @response("lbf*in", source="Fernandez, appendix D")
    def friction_torque(self) -> Number:
        """Rise in pinion torque that restores the output torque of a frictionless mesh."""
        return self.load_torque * self.sliding_loss / self.efficiency
