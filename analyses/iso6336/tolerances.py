"""The flank tolerances of ISO 1328-1:2013. A lower class is a finer one."""

from harness import Number, maths

#: The class for which the formulas are stated.
BASIC_CLASS = 5
#: The standard holds up to these.
MOST_TEETH = 1000


def _of_class(tolerance: Number, accuracy_class: Number) -> Number:
    return tolerance * 2 ** ((accuracy_class - BASIC_CLASS) / 2)


def single_pitch(diameter: Number, module: Number, accuracy_class: Number) -> Number:
    """f_pT."""
    return _of_class(0.001 * diameter + 0.4 * module + 5, accuracy_class)


def total_pitch(diameter: Number, module: Number, accuracy_class: Number) -> Number:
    """F_pT."""
    basic = 0.002 * diameter + 0.55 * maths.sqrt(diameter) + 0.7 * module + 12
    return _of_class(basic, accuracy_class)


def runout(diameter: Number, module: Number, accuracy_class: Number) -> Number:
    """F_rT, of the standard's annex."""
    return 0.9 * total_pitch(diameter, module, accuracy_class)


def bevel_single_pitch(mean_diameter: Number, mean_module: Number, grade: Number) -> Number:
    """f_ptT of ISO 17485, which states it for grade 4."""
    return _of_class(0.003 * mean_diameter + 0.3 * mean_module + 5, grade + BASIC_CLASS - 4)


def profile_form(module: Number, accuracy_class: Number) -> Number:
    """f_fαT."""
    return _of_class(0.55 * module + 5, accuracy_class)


def profile_slope(diameter: Number, module: Number, accuracy_class: Number) -> Number:
    """f_HαT."""
    return _of_class(0.4 * module + 0.001 * diameter + 4, accuracy_class)


def helix_form(diameter: Number, width: Number, accuracy_class: Number) -> Number:
    """f_fβT."""
    return _of_class(0.07 * maths.sqrt(diameter) + 0.45 * maths.sqrt(width) + 4, accuracy_class)


def helix_slope(diameter: Number, width: Number, accuracy_class: Number) -> Number:
    """f_HβT."""
    return _of_class(0.05 * maths.sqrt(diameter) + 0.35 * maths.sqrt(width) + 4, accuracy_class)


def room_in_range(
    teeth: Number, diameter: Number, module: Number, width: Number, helix_angle: Number
) -> Number:
    """Negative for a gear to which the standard does not apply. The angle is in degrees."""
    ranges = (teeth, 5, MOST_TEETH), (diameter, 5, 15_000), (module, 0.5, 70), (width, 4, 1200)
    margins = (maths.minimum(size - low, high - size) for size, low, high in ranges)
    return maths.minimum(*margins, 45 - helix_angle)


def rounded(tolerance: Number) -> Number:
    """To 1 µm above 10 µm, to 0.5 µm from 5 to 10, and to 0.1 µm below that."""
    step = maths.where(10 - tolerance, maths.where(tolerance - 5, 0.5, 0.1), 1)
    # A tie goes up, whatever error the conversion of units has left.
    return step * maths.floor(tolerance / step + 0.5 + 1e-9)
