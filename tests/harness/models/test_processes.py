"""The time limit of a program, and what it leaves running."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest
from watching import COPES, PIPES, eventually, has_ended, lines_of

import harness

STARTER = """
import os, subprocess, sys, time
ways = {"group": {"process_group": 0}, "session": {"start_new_session": True, "env": {}}}
with open(sys.argv[1], "w") as file:
    for way in sys.argv[3:]:
        if way == "orphan":
            shell = ["sh", "-c", "sleep 60 & echo $!"]
            subprocess.run(shell, start_new_session=True, stdout=file)
        else:
            print(subprocess.Popen(["sleep", "60"], **ways[way]).pid, file=file, flush=True)
print('{"y": 1}', flush=True)
time.sleep(float(sys.argv[2]))
"""


@pytest.mark.parametrize(
    ("seconds", "ways"),
    [(60, ["group", "session", "orphan"]), (0, ["group"])],
    ids=["late", "done"],
)
def test_no_child_outlives_the_call(tmp_path, seconds, ways):
    command = [sys.executable, "-S", "-c", STARTER, str(tmp_path / "pids"), str(seconds), *ways]
    analysis = {"command": command, "timeout": 1.5 if seconds else 60}
    values = harness.load({"analysis": analysis, "inputs": {"x": 1}, "minimize": "y"}).analyze()
    assert ("y" in values.failures) == bool(seconds)
    children = lines_of(tmp_path / "pids")
    assert len(children) == len(ways)
    assert eventually(lambda: all(map(has_ended, children)))


def test_the_time_while_the_command_is_suspended_does_not_count(write_deck, tmp_path):
    first = f"touch {tmp_path}/begun; until test -e {tmp_path}/go; do sleep 0.02; done"
    commands = [["sh", "-c", first], ["sh", "-c", """sleep 0.1; echo '{"y": 7}'"""]]
    deck = {"analysis": {"command": commands, "timeout": 1.5}, "inputs": {"x": 1}, "minimize": "y"}
    with subprocess.Popen(
        [*COPES, "analyze", write_deck(json.dumps(deck)), "--json"], **PIPES
    ) as run:
        assert eventually((tmp_path / "begun").exists)
        os.kill(run.pid, signal.SIGSTOP)
        (tmp_path / "go").touch()
        time.sleep(2)
        os.kill(run.pid, signal.SIGCONT)
        out, err = run.communicate()
    assert json.loads(out)["responses"]["y"] == 7, err
