"""An external program as an analysis: by JSON, or by input templates and output patterns."""

import contextlib
import json
import os
import shutil
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, NamedTuple

from harness.core.errors import quoted
from harness.models import patterns as reading
from harness.models.folders import Folders
from harness.models.patterns import OutputError, Pattern, first_line_with, pieces_of
from harness.models.processes import run_to_end
from harness.models.reply import Inputs, Reply
from harness.models.stopping import cleaning_up_first
from harness.models.templates import Template, TemplateError

#: As a program's name: the Python that makes the call, which on a worker is the worker's own.
PYTHON = "python"
_ERROR_TAIL = 400


class _Streams(NamedTuple):
    """Files and not pipes: a child that outlives the program cannot keep us waiting."""

    stdin: IO[bytes]
    stdout: IO[bytes]
    stderr: IO[bytes]


@dataclass
class ExternalProgram:
    """Runs its commands in turn, without a shell, in a new folder for each call."""

    commands: list[list[str]]
    #: For all the commands together.
    timeout: float = 600.0
    #: Copied into the folder.
    files: list[Path] = field(default_factory=list)
    #: By their names in the folder, where "" is standard input. Without any, inputs go as JSON.
    templates: dict[str, Template] = field(default_factory=dict)
    #: Names in the folder; standard input and output where empty.
    input_file: str = ""
    output_file: str = ""
    #: Without patterns, the output is read as JSON.
    patterns: dict[str, Pattern] = field(default_factory=dict)
    #: A match in any output fails the call.
    fail_if: list[Pattern] = field(default_factory=list)
    folders: Folders = field(default_factory=Folders)
    #: Larger than a function's, since programs seldom print every digit.
    step: float = 1e-4

    @property
    def executables(self) -> list[Path]:
        return [Path(_resolved(command)[0]) for command in self.commands]

    def __call__(self, inputs: Inputs) -> Reply:
        with cleaning_up_first(), contextlib.ExitStack() as stack:
            try:
                folder = stack.enter_context(self.folders.new())
                # Unbuffered, since the programs move the files' positions too.
                files = (tempfile.TemporaryFile(buffering=0) for _ in _Streams._fields)  # noqa: SIM115
                streams = _Streams(*map(stack.enter_context, files))
            except OSError as error:
                return Reply(error=f"the call has no folder to run in: {error}", transient=True)
            try:
                reply = self._attempt(inputs, folder, streams)
            except (TemplateError, OutputError) as error:
                reply = Reply(error=str(error))
            except OSError as error:
                reply = Reply(error=f"the program cannot be run: {error}")
            ending = _ending(streams.stderr, "error output")
            if reply.error:
                ending = ending or _ending(streams.stdout, "output")  # older codes complain there
            with contextlib.suppress(OSError):  # a full disk must not lose the reply too
                self._keep(folder, inputs, streams, reply)
        ending += reply.whereabouts
        reply.error += ending if reply.error else ""
        reply.reasons = {name: reason + ending for name, reason in reply.reasons.items()}
        return reply

    def _attempt(self, inputs: Inputs, folder: Path, streams: _Streams) -> Reply:
        self._write_inputs(inputs, folder, streams.stdin)
        spent, last_output = 0.0, 0
        for number, command in enumerate(self.commands, start=1):
            streams.stdin.seek(0, os.SEEK_SET if number == 1 else os.SEEK_END)
            last_output = streams.stdout.seek(0, os.SEEK_END)
            ended = run_to_end(_resolved(command), folder, streams, self.timeout, spent)
            spent += ended.seconds
            if ended.failure:
                which = f"command {number} ({Path(command[0]).name})"
                return Reply(
                    error=f"{which if self.commands[1:] else 'the program'} {ended.failure}",
                    time_limit=self.timeout * ended.late,
                    transient=ended.interrupted,
                )
            self._check_complaints(streams.stdout, streams.stderr)
        if not self.output_file:
            return self._read(streams.stdout, 0 if self.patterns else last_output)
        if not (folder / self.output_file).is_file():
            return Reply(error=f"the program wrote no {self.output_file}")
        with (folder / self.output_file).open("rb") as written:
            self._check_complaints(written)
            return self._read(written, 0)

    def _write_inputs(self, inputs: Inputs, folder: Path, stdin: IO[bytes]) -> None:
        for file in self.files:
            shutil.copy(file, folder)
        texts = {name: each.filled(inputs) for name, each in self.templates.items()}
        for name, data in (texts or {self.input_file: f"{json.dumps(inputs)}\n".encode()}).items():
            if name:
                (folder / name).write_bytes(data)
            else:
                stdin.write(data)

    def _check_complaints(self, *outputs: IO[bytes]) -> None:
        for output in outputs if self.fail_if else ():
            output.seek(0)
            if (line := first_line_with(self.fail_if, pieces_of(output))) is not None:
                raise OutputError(f"the program printed {quoted(line, 160)}, as in `fail_if`")
            output.seek(0, os.SEEK_END)

    def _read(self, output: IO[bytes], start: int) -> Reply:
        size = output.seek(0, os.SEEK_END) - start
        output.seek(start)
        if self.patterns:
            return reading.pick(self.patterns, pieces_of(output))
        if size > reading.WHOLE:
            cause = f"the program's output is over {reading.WHOLE:,} bytes, the limit for JSON"
            return Reply(error=f"{cause}; read it with `patterns`")
        text = "".join(pieces_of(output))
        try:
            return Reply.of(json.loads(text), "the program")
        except (ValueError, RecursionError):
            return Reply(error=f"the program's output is not JSON: {quoted(text.strip(), 40)}")

    def _keep(self, folder: Path, inputs: Inputs, streams: _Streams, reply: Reply) -> None:
        failed = reply.failed or len(reply.finite) < len(reply.values)
        if not (kept := self.folders.retain(folder, failed=failed)):
            return
        reply.folder = str(kept)
        (kept / "copes-inputs.json").write_text(json.dumps(inputs, indent=2) + "\n", "utf-8")
        for name, stream in streams._asdict().items():
            if stream.seek(0, os.SEEK_END):
                stream.seek(0)
                with (kept / f"copes-{name}.txt").open("wb") as copy:
                    shutil.copyfileobj(stream, copy)


def _resolved(command: list[str]) -> list[str]:
    return [sys.executable, *command[1:]] if command[0] == PYTHON else command


def _ending(stream: IO[bytes], name: str) -> str:
    stream.seek(max(0, stream.seek(0, os.SEEK_END) - _ERROR_TAIL))
    tail = " ".join(stream.read(_ERROR_TAIL).decode(errors="replace").split())
    return f"; its {name} ends: {tail}" if tail else ""
