"""Where each step of a tape matters.

The branch that `where` does not take may be undefined. A solver evaluates both, so a square root
or a guard in one must not restrict the designs that take the other.
"""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from harness.core.graph import operations as ops
from harness.core.graph.tape import Tape
from harness.optimize.algebraic.spans import Span, branch_taken

#: Tests that all hold. Each is the slot of a `where`'s margin, and whether that is zero or more.
Path: TypeAlias = frozenset[tuple[int, bool]]
ALWAYS: set[Path] = {frozenset()}


def paths_to(tape: Tape, outputs: Iterable[int], spans: Sequence[Span]) -> dict[int, set[Path]]:
    """For each slot that the outputs can need, the paths on any one of which they do."""
    paths = {slot: set(ALWAYS) for slot in outputs}
    for operation, arguments, slot in reversed(tape.steps):
        if slot not in paths:
            continue
        tests: dict[int, Path] = dict.fromkeys(range(len(arguments)), frozenset())
        if isinstance(operation, ops.Branch):
            if taken := branch_taken(spans[arguments[0]]):
                del tests[3 - taken]
            else:
                tests |= {at: frozenset({(arguments[0], at == 1)}) for at in (1, 2)}
        for position, test in tests.items():
            for path in paths[slot]:
                _add(paths.setdefault(arguments[position], set()), path | test)
    return paths


def _add(paths: set[Path], path: Path) -> None:
    """Add a path, and keep the set short: (a and b) or (a and not b) is just a."""
    if any(known <= path for known in paths):
        return
    for margin, holds in sorted(path):
        rest = path - {(margin, holds)}
        if rest | {(margin, not holds)} in paths:
            _add(paths, rest)
            return
    paths -= {known for known in paths if path <= known}
    paths.add(path)
