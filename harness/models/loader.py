"""From a deck's `analysis` key to a `Model`."""

import contextlib
import inspect
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from harness.core.errors import DeckError, Faults, quoted
from harness.deck.document import Table, Text
from harness.deck.text import read_text
from harness.models.blackbox import Runner
from harness.models.fingerprint import Fingerprint, digest, of_files, of_object
from harness.models.journal import Journal
from harness.models.program import ExternalProgram
from harness.models.program_entry import ProgramReader
from harness.models.python import (
    Code,
    FunctionRunner,
    check_class,
    installed_code,
    load_code,
    signature_registry,
)
from harness.models.registry.catalog import Registry, registry_of
from harness.models.registry.declarations import Analysis, Input
from harness.models.resolution import Formats
from harness.models.sources import is_file
from harness.models.store import CallStore
from harness.models.templates import Template, formats_of


@dataclass(frozen=True)
class Model:
    """An analysis. With neither `code` nor `runner`, the deck is pure algebra."""

    name: str = ""
    #: The inputs of a function or a program, as far as they are known.
    arguments: Registry = field(default_factory=Registry)
    #: Whether the deck may bring in names of its own.
    takes_any: bool = True
    code: Code | None = None
    #: For a function or a program, which can only be called with numbers.
    runner: Runner | None = None
    #: It came by an entry point.
    installed: bool = False
    #: Where the deck's paths start.
    folder: Path = field(default_factory=Path)
    journal: Journal | None = None
    calls: CallStore = field(default_factory=CallStore)
    #: How a program's templates round its inputs.
    formats: Formats = field(default_factory=Formats)

    def with_journal(self, journal: Journal | None) -> "Model":
        return replace(self, journal=journal, calls=CallStore(journal, self.formats))

    @property
    def analysis_class(self) -> type[Analysis] | None:
        return self.code.target if self.code and not self.runner else None

    def registry(self, layout: Mapping[str, str] | None = None) -> Registry:
        if self.analysis_class:
            return registry_of(self.analysis_class, self.name, layout)
        return Registry(self.name, self.arguments.summary, dict(self.arguments.quantities))

    def files(self) -> list[Path]:
        """Its code, programs and templates."""
        files = self.fingerprint().code
        if isinstance(self.runner, ExternalProgram):
            files += [*self.runner.executables, *(t.path for t in self.runner.templates.values())]
        return files

    def fingerprint(self) -> Fingerprint:
        if isinstance(self.runner, ExternalProgram):
            return _program_fingerprint(self.runner, self.folder)
        if self.code is None:
            return Fingerprint("")
        if self.code.file:
            return of_files("", self.folder, [self.code.file, *self.code.helpers], [])
        return replace(of_object(self.code.target), installed=self.installed)


def load_model(entry: Text | Table | None, folder: Path, faults: Faults) -> Model:
    """The model. If there is none to be had, every fault so far is raised."""
    if entry is None:
        return Model()
    with faults.at(entry.place):
        if isinstance(entry, Table):
            return _program_model(entry, folder, faults)
        if entry.code is not None:
            return _python_model(entry.text, Code(entry.code))
        return named_model(entry.text, folder)
    raise DeckError(*faults.found)


def named_model(name: str, folder: Path) -> Model:
    """An installed analysis, or `file.py:name`."""
    file, _, member = name.rpartition(":")
    if file.endswith(".py"):
        code = load_code((folder / file).absolute(), member.strip())
        return replace(_python_model(name, code), folder=folder)
    if name.endswith(".py"):
        raise DeckError(f"{quoted(name)} names no function or class. Write {name}:name.")
    return replace(_python_model(name, installed_code(name)), installed=True)


def keep_folders(models: Iterable[Model], folder: Path, flag: str) -> None:
    """Have the programs among these keep each call's folder in `folder`."""
    programs = [model.runner for model in models if isinstance(model.runner, ExternalProgram)]
    if not programs:
        cause = "only a program's calls have folders, and this analysis is no program"
        raise DeckError.at(flag, f"{cause}. Leave this out.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        cause = "" if os.access(folder, os.W_OK) else "it is read-only"
    except OSError as error:
        cause = "it is a file" if folder.is_file() else str(error.strerror)
    if cause:
        raise DeckError.at(flag, f"cannot keep calls in {folder}: {cause}. Name another.")
    for program in programs:
        program.folders.keep = folder.absolute()


def _python_model(name: str, code: Code) -> Model:
    if not inspect.isclass(code.target):
        registry, takes_any = signature_registry(code.target, name)
        return Model(name, registry, takes_any, code, FunctionRunner(code))
    if not issubclass(code.target, Analysis):
        remedy = "Derive it from harness.Analysis, or use a function."
        raise DeckError(f"class {quoted(name)} is not an analysis. {remedy}")
    check_class(code.target)
    return Model(name, takes_any=False, code=code)


def _program_model(entry: Table, folder: Path, faults: Faults) -> Model:
    reader = ProgramReader(faults, folder)
    program = reader.program(entry)
    model = Model(reader.name, takes_any=not reader.inputs, runner=program, folder=folder)
    model.arguments.quantities = dict.fromkeys(reader.inputs, Input())
    return replace(model, formats=formats_of(program.templates.values()))


def _program_fingerprint(program: ExternalProgram, folder: Path) -> Fingerprint:
    facts = [
        {name: (each.text, each.encoding) for name, each in program.templates.items()},
        program.input_file,
        program.output_file,
        {name: (each.regex.pattern, each.take) for name, each in program.patterns.items()},
        [each.regex.pattern for each in program.fail_if],
    ]
    code = [*program.files, *(file for file in program.executables if file.suffix == ".py")]
    arguments = [Path(word) for command in program.commands for word in command[1:]]
    named = [file for file in arguments if file.is_absolute() and is_file(file)]
    definition = digest(facts, [*program.executables, *program.files])
    fingerprint = of_files(definition, folder, code, named)
    plain = not (program.fail_if or any(each.take for each in program.patterns.values()))
    if plain and program.templates.keys() <= {program.input_file}:
        with contextlib.suppress(DeckError):  # no journal was ever begun with such a template
            _add_former_definition(fingerprint, program)
    return fingerprint


def _add_former_definition(fingerprint: Fingerprint, program: ExternalProgram) -> None:
    """The first journals were written when a template was sent as UTF-8, with plain line ends."""
    template = program.templates.get(program.input_file)
    sent = read_text(template.path) if template else None
    patterns = {name: each.regex.pattern for name, each in program.patterns.items()}
    facts = [sent, program.input_file, program.output_file, patterns]
    fingerprint.former_definition = digest(facts, [*program.executables, *program.files])
    if template and sent and (changed := _lines_sent_otherwise(template, sent)):
        cause = f"its calls were made with {template.path.name} changed into UTF-8"
        if any("{" in line for line in changed):
            fingerprint.objection = f"{cause}, which moved the columns of its inputs"
        fingerprint.caveat = f"{cause}. If the program reads by columns, name a new journal."


def _lines_sent_otherwise(template: Template, sent: str) -> list[str]:
    """Those whose bytes differed, apart from a byte-order mark and UTF-16's wider characters."""
    if template.encoding == "cp1252":
        return [line for line in sent.splitlines() if not line.isascii()]
    own = set(template.text.removeprefix("\ufeff").splitlines())
    return [line for line in sent.splitlines() if line not in own]
