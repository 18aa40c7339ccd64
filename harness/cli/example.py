"""`copes example`."""

import sys
from pathlib import Path

import click

from harness.cli.common import path_option
from harness.core.errors import DeckError, quoted, suggest


@click.command()
@click.argument("name", required=False)
@path_option("--to", "FOLDER", "Copy the deck there, with the files that it names.")
def command(name: str | None, to: Path | None) -> None:
    """List the shipped decks, or print one."""
    from harness.deck import shipped
    from harness.reports.console import say, show_table

    decks = shipped.shipped_decks()
    if name is None:
        if to:
            raise DeckError("--to copies one deck. Name it: `copes example NAME --to FOLDER`.")
        show_table(["Deck", "Title"], [(n, shipped.title_of(path)) for n, path in decks.items()])
        say("`copes example NAME` prints one, and `copes run NAME` solves it.", "dim")
        return
    path = shipped.shipped_path(name.removeprefix("problems/").removesuffix(".yaml"))
    if path is None:
        known = [*decks, *(full.rpartition("/")[2] for full in decks)]
        remedy = suggest(name, known, "`copes example` lists them.")
        raise DeckError(f"there is no example {quoted(name)}. {remedy}")
    companions = shipped.companions(path)
    if to:
        say(f"Wrote {', '.join(_copy([path, *companions], to))}.")
        return
    # As bytes, so that a deck saved from here is whole whatever the terminal's encoding.
    sys.stdout.flush()
    sys.stdout.buffer.write(path.read_bytes())
    if companions:
        needs = ", ".join(file.name for file in companions)
        say(f"This deck needs {needs}. `--to FOLDER` copies all of them.", "dim", sys.stderr)


def _copy(files: list[Path], folder: Path) -> list[str]:
    from harness.reports.files import replacing

    targets = {file: folder / file.name for file in files}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file, target in targets.items():
            if target.exists() and target.read_bytes() != file.read_bytes():
                raise DeckError(f"{target} exists, and differs. Move it, or name another folder.")
    except OSError as error:
        raise DeckError(f"{folder}: cannot copy there: {error.strerror}. Name another.") from None
    for file, target in targets.items():
        with replacing(target) as draft:
            draft.write_bytes(file.read_bytes())
    return [str(target) for target in targets.values()]
