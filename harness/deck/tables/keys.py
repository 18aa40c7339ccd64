"""What a deck says of how to read a table's file."""

from dataclasses import dataclass, field

from harness.core.errors import DeckError, Fault, quoted
from harness.deck.document import Item, Series, Table, Text
from harness.deck.numbers import split_quantity
from harness.deck.shapes import Shapes
from harness.deck.tables.labels import is_understood

_KEYS = ("file", "sheet", "header", "decimal", "encoding", "columns", "units", "where", "keep")
_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass
class TableKeys:
    file: str = ""
    sheet: str = ""
    encoding: str = ""
    decimal: str = ""
    header: list[int] = field(default_factory=list)
    columns: list[Text] = field(default_factory=list)
    #: Each column as it is named there, with a factor and its unit.
    units: list[tuple[Text, float, str]] = field(default_factory=list)
    where: Text | None = None
    keep: list[Text] = field(default_factory=list)
    #: The deck's own `units`.
    system: str | None = None


def is_written_out(item: Item) -> bool:
    """Whether the table stands in the deck, by columns."""
    if not isinstance(item, Table):
        return False
    has_file = any(key.text == "file" and isinstance(value, Text) for key, value in item.pairs)
    return not has_file and any(isinstance(value, Series) for _, value in item.pairs)


def read_keys(shapes: Shapes, name: str, item: Item, system: str | None) -> TableKeys:
    what = f"table {quoted(name)}"
    given = shapes.fields(item, what, _KEYS, "") if isinstance(item, Table) else {"file": item}

    def word(key: str) -> str:
        text = shapes.text(given.get(key), f"`{key}` of {what}")
        return text.text if text else ""

    def words(key: str) -> list[Text]:
        return shapes.texts(given.get(key), f"`{key}` of {what}")

    if not (file := word("file")):
        raise DeckError(f"{what} has no file. Write `{name}: {name}.csv`.")
    if (decimal := word("decimal").lower()) and decimal not in _MARKS:
        raise DeckError(f"{quoted(decimal)} is no decimal mark. Write point or comma.")
    lines = [shapes.count(line, f"`header` of {what}", 1) for line in words("header")]
    units = [
        (column, *_unit(text))
        for column, value in shapes.pairs(given.get("units"), f"`units` of {what}", "{bore: mm}")
        if (text := shapes.text(value, f"the unit of {quoted(column.text)}"))
    ]
    return TableKeys(
        *(file, word("sheet"), word("encoding"), _MARKS.get(decimal, "")),
        *(sorted(set(filter(None, lines))), words("columns"), units),
        *(shapes.text(given.get("where"), f"`where` of {what}"), words("keep"), system),
    )


def _unit(text: Text) -> tuple[float, str]:
    """Such as `mm`, `none`, or `1e6 mm^4` for numbers that count millions."""
    if text.text.lower() in ("none", "-"):
        return 1.0, ""
    if is_understood(text.text):
        return 1.0, text.text
    factor, unit = split_quantity(text.text) or (1.0, text.text)
    if (unit and not is_understood(unit)) or not 0 < factor < 1e100:
        remedy = "Write one such as mm, N*m or 1e6 mm^4; or none, for the numbers as they stand."
        raise DeckError(Fault(text.place, f"{quoted(text.text)} is not a known unit. {remedy}"))
    return factor, unit
