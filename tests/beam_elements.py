"""A shaft as cubic beam elements, which shares no formula with the analysis."""

import numpy as np
from scipy.linalg import eigh


class Elements:
    """In mm, N and tonnes. A load is a point on or off the axis and a force, each (x, y, z)."""

    def __init__(self, span, diameter, stations, modulus=206e3):
        self.nodes = np.unique([0, span, *stations])
        size, rigidity = 2 * len(self.nodes), modulus * np.pi * diameter**4 / 64
        self.stiffness, self.mass = np.zeros((2, size, size))
        for at, h in enumerate(np.diff(self.nodes)):
            own, scale = slice(2 * at, 2 * at + 4), np.outer([1, h, 1, h], [1, h, 1, h])
            bend = [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]
            self.stiffness[own, own] += rigidity / h**3 * scale * bend
            if 0 <= self.nodes[at] < span:
                share = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
                self.mass[own, own] += 7.85e-9 * np.pi * diameter**2 / 4 * h / 420 * scale * share
        self.held = [self.at(0), self.at(span)]
        self.free = np.setdiff1d(np.arange(size), self.held)

    def at(self, x):
        """The row of the deflection there. The slope's is the next."""
        return 2 * int(np.argmin(abs(self.nodes - x)))

    def solve(self, loads):
        """Deflections and slopes, then both reactions, each with columns for y and z."""
        applied = np.zeros((len(self.stiffness), 2))
        for point, force in loads:
            _, about_y, about_z = np.cross([0, *point[1:]], force)
            applied[self.at(point[0])] += force[1:]
            applied[self.at(point[0]) + 1] += about_z, -about_y
        moved, free = np.zeros_like(applied), self.free
        moved[free] = np.linalg.solve(self.stiffness[np.ix_(free, free)], applied[free])
        return moved, (self.stiffness @ moved - applied)[self.held]

    def critical_speed(self, masses):
        mass, free = self.mass.copy(), np.ix_(self.free, self.free)
        for x, kilograms in masses:
            mass[self.at(x), self.at(x)] += kilograms / 1000
        return 30 / np.pi / np.sqrt(eigh(mass[free], self.stiffness[free])[0].max())


def mesh_load(x, radius, direction, torque, pressure, helix, hand, cone=0.0):
    """The force along the flank's normal that puts this torque about +x on an external gear.

    Angles are in degrees: `pressure` is normal, and a cone's apex lies toward +x.
    """
    turn, pressure, helix, cone = np.radians([direction, pressure, helix, cone])
    axis, out = np.array([1.0, 0, 0]), np.array([0, np.cos(turn), np.sin(turn)])
    around = np.cross(axis, out)
    along_cone = axis * np.cos(cone) - out * np.sin(cone)
    off_cone = out * np.cos(cone) + axis * np.sin(cone)
    tooth = along_cone * np.cos(helix) + hand * around * np.sin(helix)
    across = np.cross(off_cone, tooth)
    across *= np.sign(across @ around * torque)
    normal = across * np.cos(pressure) - off_cone * np.sin(pressure)
    return x * axis + radius * out, normal * torque / radius / (normal @ around)
