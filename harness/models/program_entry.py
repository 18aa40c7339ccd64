"""Reading the `analysis` key of a deck that runs programs."""

import os
import shutil
import sys
from pathlib import Path
from typing import get_args

from harness.core.errors import DeckError, Faults, quoted
from harness.deck.document import Item, Series, Table, Text
from harness.deck.shapes import Shapes
from harness.models.patterns import Pattern, Take, compile_pattern
from harness.models.program import PYTHON, ExternalProgram
from harness.models.sources import is_file
from harness.models.templates import Template, placeholders

_KEYS = (
    *("command", "timeout", "files", "template", "templates"),
    *("input_file", "output_file", "patterns", "fail_if"),
)
_TAKES = get_args(get_args(Take)[0])


class ProgramReader(Shapes):
    def __init__(self, faults: Faults, folder: Path) -> None:
        super().__init__(faults)
        self.folder = folder
        #: The commands as they were written.
        self.name = ""
        #: The names in the templates.
        self.inputs: list[str] = []

    def program(self, entry: Table) -> ExternalProgram:
        keys = self.fields(entry, "`analysis`", _KEYS, "")
        commands = self._commands(keys.get("command"))
        self.name = "; ".join(" ".join(words) for words in commands)
        program = ExternalProgram([])
        program.timeout = self.seconds(keys.get("timeout"), "`timeout`") or program.timeout
        program.files = [self._file(name) for name in self.texts(keys.get("files"), "`files`")]
        program.input_file = self._bare_name(keys.get("input_file"), "`input_file`")
        program.output_file = self._bare_name(keys.get("output_file"), "`output_file`")
        for name, item in self.pairs(keys.get("patterns"), "`patterns`", "name: pattern"):
            if pattern := self._pattern(name.text, item):
                program.patterns[name.text] = pattern
        for text in self.texts(keys.get("fail_if"), "`fail_if`"):
            with self.faults.at(text.place, "fail_if"):
                program.fail_if.append(_complaint(text.text))
        self._templates(keys, program)
        for first, *rest in commands:
            arguments = [self._argument(word, program, len(commands) > 1) for word in rest]
            with self.faults.at(keys["command"].place):
                program.commands.append([self._executable(first), *arguments])
        return program

    def _commands(self, item: Item | None) -> list[list[str]]:
        several = isinstance(item, Series) and any(isinstance(i, Series) for i in item.items)
        entries = item.items if several and isinstance(item, Series) else [item]
        commands = [[word.text for word in self.texts(entry, "`command`")] for entry in entries]
        if not all(commands):
            raise DeckError("`analysis` has no `command`. Write {command: [program, argument]}.")
        if several and not all(isinstance(entry, Series) for entry in entries):
            remedy = "Write each command as a list: [[mesher, part.geo], [solver]]."
            raise DeckError(f"`command` has both words and lists. {remedy}")
        return commands

    def _pattern(self, name: str, item: Item) -> Pattern | None:
        what, take = f"the pattern of {quoted(name)}", None
        if isinstance(item, Table):
            ways = self.fields(item, what, _TAKES, "")
            if len(ways) != 1:
                remedy = "Write one of {all: PATTERN}, {first: PATTERN} and {last: PATTERN}."
                self.faults.add(item.place, f"{what} must say which matches count. {remedy}")
                return None
            take, item = next((take, ways[take]) for take in _TAKES if take in ways)
        if text := self.text(item, what):
            with self.faults.at(text.place, name):
                return compile_pattern(text.text, take)
        return None

    def _templates(self, keys: dict[str, Item], program: ExternalProgram) -> None:
        sources = {program.input_file: self.text(keys.get("template"), "`template`")}
        example = "name in the folder: template file"
        for name, item in self.pairs(keys.get("templates"), "`templates`", example):
            if sources.get(name.text) or name.text in [file.name for file in program.files]:
                self.faults.add(name.place, f"{quoted(name.text)} is written twice. Keep one.")
            target = self._bare_name(name, "a file of `templates`")
            sources[target] = self.text(item, f"the template of {quoted(name.text)}")
        if "templates" in keys and program.input_file and not sources[program.input_file]:
            remedy = "Remove it, since `templates` names each file."
            self.faults.add(keys["input_file"].place, f"`input_file` has no template. {remedy}")
        for target, source in sources.items():
            if source:
                with self.faults.at(source.place):
                    program.templates[target] = Template.read(self.folder / source.text)
                    self.inputs += placeholders(program.templates[target].text)

    def _executable(self, word: str) -> str:
        if word == PYTHON:
            return word
        suffixes = [""]
        if sys.platform == "win32":  # before Python 3.12, `which` adds these only to a bare name
            known = os.environ.get("PATHEXT", ".COM;.EXE;.BAT;.CMD").lower().split(";")
            suffixes = [""] if Path(word).suffix.lower() in known else [*known, ""]
        places = [f"{self.folder / word}{suffix}" for suffix in suffixes]
        for place in [*places, word] if Path(word).name == word else places:
            if found := shutil.which(place):
                return str(Path(found).absolute())
        remedy = "Put it on PATH or beside the deck, and make it executable."
        if word.endswith(".py") and " " not in word:
            remedy = f"Write the command as [python, {word}]."
        elif " " in word:
            remedy = "No shell is used, so write the command as a list: [program, argument]."
        raise DeckError(f"cannot find the program {quoted(word)}. {remedy}")

    def _argument(self, word: str, program: ExternalProgram, several: bool) -> str:
        """The program runs elsewhere, so a file beside the deck needs its full path, or a copy."""
        own = {program.input_file, program.output_file, *program.templates}
        if word in own | {file.name for file in program.files} or not is_file(self.folder / word):
            return word
        if several and Path(word).name == word and not word.endswith(".py"):
            # It may be left over from a run by hand, and be what one command writes for the next.
            program.files.append(self.folder / word)
            return word
        return str(self.folder / word)

    def _file(self, name: Text) -> Path:
        if not is_file(self.folder / name.text):
            remedy = "Paths are relative to the deck's folder."
            self.faults.add(name.place, f"there is no file {quoted(name.text)}. {remedy}")
        return self.folder / name.text

    def _bare_name(self, item: Item | None, what: str) -> str:
        name = self.text(item, what)
        if name and (Path(name.text).name != name.text or name.text == ".."):
            self.faults.add(
                name.place, f"{what} lies in the scratch folder. Give a bare file name."
            )
        return name.text if name else ""


def _complaint(text: str) -> Pattern:
    pattern = compile_pattern(text)
    if pattern.regex.search(""):
        raise DeckError(f"{quoted(text)} matches any output. Give words of the solver's complaint.")
    return pattern
