"""The `copes` command. Each subcommand is a module that imports what it needs only when it runs."""

import atexit
import gc
import importlib
import io
import sys
from collections.abc import Sequence
from typing import Any

import click

from harness.cli.common import with_flags
from harness.cli.studies import completed
from harness.core.errors import DeckError, EvaluationError
from harness.models.stopping import signals_as_ctrl_c
from harness.studies.commands import study_commands

#: The studies' commands stand between these.
_FIRST = ("run", "analyze", "check", "list", "explain", "example", "convert", "reproduce")
_LAST = ("journal", "export")
#: Imports and tracing make many objects and little garbage, so the collector runs seldom.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*self.commands]  # in the order of use, not of the alphabet

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with signals_as_ctrl_c():
                return super().invoke(ctx)
        except KeyboardInterrupt:
            sys.exit(130)
        except (DeckError, EvaluationError) as error:
            from harness.reports.console import say

            say(with_flags(error), "red", sys.stderr)
            sys.exit(2 if isinstance(error, DeckError) else 1)


def _own(names: Sequence[str]) -> dict[str, click.Command]:
    return {name: importlib.import_module(f"harness.cli.{name}").command for name in names}


@click.group(
    cls=_Commands,
    commands=_own(_FIRST) | {n: completed(c) for n, c in study_commands().items()} | _own(_LAST),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="pycopes", message="pycopes %(version)s")
def _copes() -> None:
    """Design optimization from a YAML deck. Start with `copes example`.

    Exit status: 0 done (for run: optimal), 1 ran without reaching that, 2 bad input.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)  # or Python's exit looks through them all, several times
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an ASCII terminal has no degree sign
    _copes(args=arguments, prog_name="copes")
