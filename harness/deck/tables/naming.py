"""Which column a deck means by a name. A column may have several, as `bore` and `bore_mm`."""

from collections import defaultdict
from collections.abc import Mapping

from harness.core.errors import DeckError, Fault, Place, listed, quoted, suggest
from harness.deck.tables.stacks import Head


class Names:
    """Columns go by their positions."""

    def __init__(self, heads: Mapping[int, Head], header: Place) -> None:
        self._heads, self._header = heads, header
        # A usual name comes before another, and one in the same case before one that is not.
        self._ranks: list[dict[str, list[int]]] = [defaultdict(list) for _ in range(4)]
        for at, head in heads.items():
            for rank, names in enumerate([head.names[:1], head.names]):
                for name in names:
                    self._ranks[rank][name].append(at)
                for name in {name.casefold() for name in names}:
                    self._ranks[rank + 2][name].append(at)

    def meant_by(self, name: str) -> list[int]:
        spellings = (name, name, name.casefold(), name.casefold())
        return next(filter(None, map(dict.get, self._ranks, spellings)), [])

    def own(self, at: int) -> str:
        """The first that means no other column, if there is one."""
        names = self._heads[at].names
        return next((name for name in names if self.meant_by(name) == [at]), names[0])

    def clash(self, name: str) -> Fault | None:
        if len(found := self.meant_by(name)) < 2:
            return None
        others = [own for at in found if len(self.meant_by(own := self.own(at))) == 1]
        remedy = f"Write {listed(others, ' or ')}, or rename" if others else "Rename"
        cause = f"two columns are called {quoted(name)}"
        return Fault(self._header, f"{cause}. {remedy} one, in the file or with `columns`.")

    def only(self, name: str, place: Place) -> int:
        """The column that one of the table's keys names, perhaps by its whole heading."""
        headed = [at for at, head in self._heads.items() if head.text == name]
        if len(found := self.meant_by(name) or headed) == 1:
            return found[0]
        remedy = suggest(name, map(self.own, self._heads))
        cause = f"{self._header.source} has no column {quoted(name)}"
        raise DeckError(self.clash(name) or Fault(place, f"{cause}. {remedy}"))
