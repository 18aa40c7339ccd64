from typing import NamedTuple

import pytest

import harness


class Reading(NamedTuple):
    problem: object
    table: object
    notes: str

    def __getitem__(self, name):
        return list(self.problem.analyze()[name if name == "y" else f"t.{name}"])


@pytest.fixture
def read(tmp_path):
    """Loads text, or a workbook, as the table `t`, in a deck that defines y as `use`."""

    def run(content, use="t.load", deck=(), system="si", **keys):
        path = tmp_path / "t.csv"
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        elif isinstance(content, bytes):
            (path := tmp_path / "t.xlsx").write_bytes(content)
        else:
            content.save(path := tmp_path / "t.xlsx")
        own = {"units": system, "tables": {"t": {"file": str(path), **keys}}, "define": {"y": use}}
        found = (problem := harness.load(own | dict(deck)))._formulation
        return Reading(problem, found.deck.tables["t"], "\n".join(found.notes))

    return run


@pytest.fixture
def refusal(read):
    def run(*arguments, **keys):
        with pytest.raises(harness.DeckError) as raised:
            read(*arguments, **keys)
        return str(raised.value)

    return run
