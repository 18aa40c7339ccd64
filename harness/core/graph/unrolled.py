"""A list of steps as one Python function, which runs several times faster than a loop over them.

Its source holds only slot numbers and the four signs of arithmetic, never anything from a deck.
"""

from collections.abc import Callable, Sequence
from typing import Any

from harness.core.graph import operations as ops

_SIGNS = {ops.ADD: "+", ops.SUBTRACT: "-", ops.MULTIPLY: "*", ops.DIVIDE: "/"}


def unroll(steps: Sequence[ops.Step], size: int) -> Callable[[list[Any]], list[Any]]:
    """From the slots before the steps to those after. It raises where arithmetic does."""
    slots = "".join(f"s{slot}," for slot in range(size))
    lines, names = ["def run(slots):", f"[{slots}] = slots"], dict[str, Any]()
    for operation, arguments, slot in steps:
        operands = [f"s{argument}" for argument in arguments]
        if operation in _SIGNS:
            lines.append(f"s{slot} = {_SIGNS[operation].join(operands)}")
        else:
            names[f"f{slot}"] = operation.scalar
            lines.append(f"s{slot} = f{slot}({','.join(operands)})")
    exec("\n ".join([*lines, f"return [{slots}]"]), names)
    run: Callable[[list[Any]], list[Any]] = names["run"]
    return run
