"""The one place in which a kind of result says how it is shown."""

import abc
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from harness.core.errors import DeckError
from harness.problem.formulation import Formulation
from harness.reports import spreadsheet
from harness.reports.files import FilePath, check_writable, to_json
from harness.reports.notebook import as_html
from harness.reports.screen import Screen, Terminal
from harness.results.run import FORMAT, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from harness.reports.pages.page import Page


class Finding(Protocol):
    """A dataclass of plain data, in the deck's units."""

    @property
    def reached(self) -> bool:
        """Whether the command exits with 0."""


Found = TypeVar("Found", bound=Finding)


class View(abc.ABC, Generic[Found]):
    """Write the four abstract methods. The terminal, notebooks and every file follow from them.

    Matplotlib is slow to import, so `page` and `figure` import what draws.
    """

    def __init__(self, found: Found, formulations: Sequence[Formulation] = ()) -> None:
        """A copy of a result has no `formulations`."""
        self.found, self.formulations = found, formulations

    @abc.abstractmethod
    def show(self, screen: Screen) -> None:
        """Its tables. The verdict comes last, where the eye is when the work ends."""

    @abc.abstractmethod
    def columns(self) -> dict[str, Any]:
        """For CSV and pandas, by their headings. `spreadsheet.tabulated` makes them from rows."""

    @abc.abstractmethod
    def page(self) -> "Page":
        """The decks are added to it."""

    @abc.abstractmethod
    def figure(self) -> "Figure":
        """The main one."""

    @property
    def title(self) -> str:
        if len(self.formulations) != 1:
            return str(getattr(self.found, "title", ""))
        deck = self.formulations[0].deck
        return deck.title or Path(deck.place.source).name

    def document(self) -> dict[str, Any]:
        """Its JSON, as plain Python values."""
        return {"format": FORMAT, **plain(self.found)}

    def json_text(self) -> Iterable[str]:
        """The same as text, in pieces."""
        return [to_json(self.document())]

    def print(self) -> None:
        self.show(Terminal())

    def html(self) -> str:
        """For a notebook."""
        return as_html(self.show)

    def frame(self) -> Any:
        return spreadsheet.frame(self.columns())

    def write_csv(self, path: FilePath) -> None:
        spreadsheet.write_csv(check_writable(path), self.columns())

    def write_page(self, path: FilePath) -> None:
        file = check_writable(path)
        page = self.page()
        page.add_decks(self.formulations)
        page.write(file)

    def plot(self, path: FilePath | None, draw: "Callable[[], Figure] | None" = None) -> "Figure":
        """The main figure, or that of `draw`, with the title. With a `path`, it is saved too."""
        from harness.reports.plots.output import save_plot, titled

        if path is None:
            return titled(self.title, draw or self.figure)
        if (file := Path(path)).suffix.lower() not in (".png", ".svg"):
            remedy = "End it in .png or .svg, or use the figure's own savefig."
            raise DeckError.at(file, f"this names another kind of file. {remedy}")
        return save_plot(check_writable(file), self.title, draw or self.figure)
