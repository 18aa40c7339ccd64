"""Whole commands, each in a new process."""

import os
import subprocess
import sys
import sysconfig
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.pairs import SPUR
from benchmarks.timing import TIME_HEADERS, Table, compared, processor_time, race

_ROUNDS = 7
_README = Path(__file__).parents[1] / "README.md"
_IMPORT, _SCRIPT = "`import scipy.optimize`", "OpenMDAO script"


def measure() -> Table:
    copes, deck = str(Path(sysconfig.get_path("scripts")) / "copes"), str(SPUR.deck)
    commands = {
        _IMPORT: [sys.executable, "-c", "import scipy.optimize"],
        _SCRIPT: [sys.executable, "-m", "benchmarks.peers.mdao"],
        "run": [copes, "run", deck],
        "--help": [copes, "--help"],
        "list": [copes, "list"],
        "analyze": [copes, "analyze", deck],
    }
    with tempfile.TemporaryDirectory() as cache:
        first = Path(cache, "gears.yaml")
        first.write_text(_README.read_text("utf-8").partition("```yaml")[2].partition("```")[0])
        commands["run gears.yaml"] = [copes, "run", str(first)]
        # Every side runs from bytecode, as after `pip install`, whatever this checkout holds.
        environment = {**os.environ, "PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        run = partial(subprocess.run, env=environment, check=True, stdout=subprocess.DEVNULL)
        rivals = [partial(run, command) for command in commands.values()]
        timed = dict(zip(commands, race(rivals, _ROUNDS, clock=processor_time), strict=True))

    names = ("run", "run gears.yaml", "--help", "list", "analyze")
    pairs = [("run", _SCRIPT), *((name, _IMPORT) for name in names)]
    return [
        ["Command", "Peer", *TIME_HEADERS],
        *([f"`copes {name}`", peer, *compared(timed[name], timed[peer])] for name, peer in pairs),
    ]
