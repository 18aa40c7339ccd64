"""The kind of quantity that a unit measures, in plain words."""

import functools

from harness.core.units.si import si_unit
from harness.core.units.temperatures import scale_of

#: A unit of each kind. Where two kinds share a dimension, the words name the commoner or both.
_KINDS = {
    **{"": "plain number", "m": "length", "m^2": "area", "m^3": "volume", "kg": "mass"},
    **{"s": "time", "K": "temperature", "N": "force", "Pa": "stress or pressure", "W": "power"},
    **{"N*m": "torque", "J": "energy", "m/s": "velocity", "m/s^2": "acceleration"},
    **{"rad": "angle", "rad/s": "speed of rotation", "rad/s^2": "angular acceleration"},
    **{"Hz": "frequency", "1/s": "rate", "cycles": "count of cycles", "1/m": "inverse length"},
    **{"m^4": "second moment of area", "kg*m^2": "moment of inertia", "kg*m": "unbalance"},
    **{"kg/m": "mass per length", "kg/m^2": "mass per area", "kg/m^3": "density"},
    **{"N/m": "force per length", "N*m/rad": "torsional stiffness", "m/rad": "length per turn"},
    **{"kg/s": "mass flow or damping", "m^3/s": "volume flow", "Pa*s": "dynamic viscosity"},
    **{"m^2/s": "kinematic viscosity", "1/K": "thermal expansion", "W/m^2": "heat flux"},
    **{"W/(m*K)": "thermal conductivity", "W/(m^2*K)": "film coefficient", "J/K": "heat capacity"},
    **{"W/K": "thermal conductance", "K/W": "thermal resistance", "J/(kg*K)": "specific heat"},
    **{"J/kg": "specific energy", "W/m": "power per length", "K/m": "temperature gradient"},
    **{"A": "current", "V": "voltage", "ohm": "resistance", "ohm*m": "resistivity"},
    **{"A*s": "charge", "A*s/V": "capacitance", "V*s/A": "inductance", "N*m/A": "torque constant"},
    **{"V*s/m^2": "magnetic flux density", "mol": "amount of substance"},
}


def kind_of(unit: str) -> str:
    """Such as "torque" or "temperature difference". Any that has no name is a "quantity"."""
    if scale_of(unit).startswith("delta_"):
        return "temperature difference"
    return _by_si_name().get(si_unit(unit).name, "quantity")


@functools.cache
def _by_si_name() -> dict[str, str]:
    return {si_unit(unit).name: kind for unit, kind in _KINDS.items()}
