"""SCIP in a process of its own, where neither its printing nor a crash can reach the user's run.

That process runs this module, so it imports little.
"""

import json
import math
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from harness.core.errors import DeckError, quoted, suggest
from harness.models.processes import started, wait_for
from harness.models.stopping import cleaning_up_first

#: Seconds for SCIP to stop and answer, after its time limit or Ctrl-C.
_GRACE = 10


@dataclass(frozen=True)
class Outcome:
    #: SCIP's word, such as `optimal` or `timelimit`.
    status: str = "unknown"
    #: The best solution, in the order of the .nl file's variables.
    values: list[float] | None = None
    bound: float | None = None
    gap: float = math.inf
    nodes: int = 0
    interrupted: bool = False


def _new_solver() -> Any:
    try:
        import pyscipopt
    except ImportError:
        remedy = 'Install it with: pip install "pycopes[global]"'
        raise DeckError(f"strategy scip needs PySCIPOpt, of extra `global`. {remedy}") from None
    return pyscipopt.Model()


def check_options(options: Mapping[str, Any]) -> None:
    """Raise unless SCIP is installed, and has options of these names and types."""
    solver = _new_solver()
    known = solver.getParams() if options else {}
    for name, value in options.items():
        if name not in known:
            remedy = suggest(name, ["time_limit", *known], "Use SCIP's names, such as limits/gap.")
            raise DeckError(f"strategy scip has no option {quoted(name)}. {remedy}")
        kind = type(known[name])
        whole = kind is int and isinstance(value, float) and value.is_integer()
        if not (type(value) is kind or whole or (kind, type(value)) == (float, int)):
            raise _refusal(name, value, known[name])


def _refusal(name: str, value: Any, default: Any) -> DeckError:
    cause = f"SCIP's option {name} cannot be {quoted(str(value))}"
    return DeckError(f"{cause}. Give a value like its default, {default}.")


def run_scip(nl_text: str, width: int, options: Mapping[str, Any], seconds: float) -> Outcome:
    """Solve a model of `width` variables. If SCIP dies or hangs, the status is `unknown`."""
    with cleaning_up_first(), tempfile.TemporaryDirectory(prefix="copes-") as scratch:
        folder = Path(scratch)
        (folder / "model.nl").write_text(nl_text, encoding="utf-8")
        (folder / "model.col").write_text("".join(f"{column}\n" for column in range(width)))
        job = {"width": width, "options": dict(options), "seconds": seconds}
        (folder / "job.json").write_text(json.dumps(job))
        # -P: a file in the working folder must not stand in for a module.
        command = [sys.executable, "-P", "-m", __name__, scratch]
        quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        with started(command, hears_console=True, **quiet) as process:
            interrupted = _wait(process, seconds)
        try:
            answer = json.loads((folder / "answer.json").read_text())
        except (OSError, ValueError):
            answer = {}
    if "refusal" in answer:
        raise DeckError(answer["refusal"])
    return replace(Outcome(**answer), interrupted=interrupted)


def _wait(process: "subprocess.Popen[bytes]", seconds: float) -> bool:
    """Returns whether Ctrl-C, or a signal that stands for it, came first."""
    try:
        wait_for(process, seconds + _GRACE)
    except KeyboardInterrupt:
        if sys.platform != "win32":  # there, only the console can pass it on
            process.send_signal(signal.SIGINT)
        wait_for(process, _GRACE)
        return True
    return False


def _solve(folder: Path, width: int, options: dict[str, Any], seconds: float) -> Outcome:
    solver = _new_solver()
    solver.hideOutput()
    for name, value in options.items():
        default = solver.getParam(name)
        try:
            solver.setParam(name, type(default)(value))
        except (ValueError, TypeError, OverflowError):
            raise _refusal(name, value, default) from None
    solver.setParam("limits/time", min(seconds, solver.getParam("limits/time")))
    solver.readProblem(str(folder / "model.nl"))
    columns = {column.name: column for column in solver.getVars()}
    try:
        solver.optimize()
        status, bound = solver.getStatus(), solver.getDualbound()
    except Exception:  # PySCIPOpt's only class for numerical trouble; its designs still stand
        status, bound = "unknown", math.inf
    bounded = status not in ("unbounded", "inforunbd") and not solver.isInfinity(abs(bound))
    values, gap = None, math.inf
    if solver.getNSols():
        best = solver.getBestSol()
        values = [best[columns[str(column)]] for column in range(width)]
        gap = abs(solver.getSolObjVal(best) - bound)
    return Outcome(status, values, bound if bounded else None, gap, solver.getNTotalNodes())


def _main(folder: Path) -> None:
    # While it solves, SCIP catches Ctrl-C itself and stops with what it has.
    signal.signal(signal.SIGINT, lambda *_: None)
    try:
        answer = vars(_solve(folder, **json.loads((folder / "job.json").read_text())))
    except DeckError as error:
        answer = {"refusal": str(error)}
    (folder / "answer.json").write_text(json.dumps(answer))


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
