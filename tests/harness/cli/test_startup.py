"""A command loads no heavy library that it does not need."""

import subprocess
import sys

import pytest

HEAVY = {"numpy", "scipy", "pyomo", "pint", "matplotlib", "jinja2", "cyipopt", "distributed"}
CODE = """
import atexit, sys
from harness.cli import main
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
main()
"""


@pytest.mark.parametrize(
    ("command", "needed"),
    [
        ("--help", set()),
        ("run --help", set()),
        ("list", {"numpy"}),
        ("list cylindrical", {"numpy"}),
        ("analyze cr4201/spur-life", {"numpy"}),
        ("analyze two-stage/least-weight", {"numpy"}),
        ("run cr4201/spur-life", {"numpy", "scipy"}),
    ],
)
def test_a_command_loads_only_what_it_needs(command, needed):
    arguments = [sys.executable, "-c", CODE, *command.split()]
    ran = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert HEAVY & set(ran.stderr.split()) == needed
