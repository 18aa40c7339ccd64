"""Why the effects on a response cannot be trusted, if they cannot."""

import numpy as np

from harness.core.formatting import brief, counted, listed
from harness.core.graph.operations import Array
from harness.studies.sample.effects import Effects

#: The greatest error of a surrogate, which then explains nine tenths of the variance.
MOST_ERROR = 0.3
#: With fewer calls than these, and these for each input, a surrogate can fit them by chance.
_FEWEST, _FEWEST_EACH = 10, 3
#: The greatest share of designs with no value, and the greatest standard error of an index.
_MOST_FAILED, _MOST_SAMPLING_ERROR = 0.1, 0.025
_MOST_NAMED = 4


def objection(values: Array, effects: Effects, row: int, *, is_stopped: bool) -> str:
    """`values` are the response's at each design. It is empty for effects that can be trusted."""
    known, inputs = values[np.isfinite(values)], effects.inputs[row]
    fewest = _FEWEST + _FEWEST_EACH * inputs if inputs else 1
    if (failed := len(values) - len(known)) > _MOST_FAILED * len(values):
        cause = f"{failed:,} of {counted(len(values), 'point')} gave no value"
        return f"{cause}. Narrow the bounds to where the analysis works."
    if is_stopped and inputs:
        return "the sample was stopped before its end. Run it to the end."
    if len(known) < fewest:
        cause = f"too few points gave a value, {len(known):,} for {counted(inputs, 'input')}"
        return f"{cause}. Sample at least {fewest:,}."
    if inputs and not np.ptp(known):
        return "the value was the same at every point, though it may change between them."
    if not effects.surrogate_errors[row] <= MOST_ERROR:
        cause = f"the surrogate's cross-validated error is above {100 * MOST_ERROR:g} %"
        return f"{cause}. Sample more points, or narrow the bounds."
    if not effects.sampling_errors[row] <= _MOST_SAMPLING_ERROR:
        return "a few extreme values make most of the variance. Narrow the bounds, or show a log."
    return ""


def as_warnings(untrusted: dict[str, str]) -> list[str]:
    """One for each reason."""
    found = []
    for reason in dict.fromkeys(untrusted.values()):
        names = [brief(name) for name, own in untrusted.items() if own == reason]
        if (more := len(names) - _MOST_NAMED) > 1:
            names[_MOST_NAMED:] = [f"{more:,} more"]
        found.append(f"The effects on {listed(names)} cannot be trusted: {reason}")
    return found
