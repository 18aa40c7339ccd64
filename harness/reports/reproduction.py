"""Published figures beside ours, on the terminal."""

from itertools import groupby

from rich.text import Text

from harness.core.formatting import number
from harness.reports.console import say, show_table, text
from harness.results.reproduction import CheckedFigure, Reproduction

_VERDICTS = {
    "match": ("ok", "green"),
    "departure": ("departs", "yellow"),
    "mismatch": ("MISMATCH", "bold red"),
}


def show_reproduction(reproduction: Reproduction) -> None:
    for source, title in reproduction.sources.items():
        say(f"{title} ({source})", "bold")
        say()
        _show_source([figure for figure in reproduction.figures if figure.source == source])
    counts = reproduction.counts
    say(
        f"{len(reproduction.figures)} figures. Match: {counts['match']}. Known departures:"
        f" {counts['departure']}. Should match and do not: {counts['mismatch']}.",
        "bold red" if counts["mismatch"] else "bold green",
    )


def _show_source(figures: list[CheckedFigure]) -> None:
    reasons = list(dict.fromkeys(figure.reason for figure in figures if figure.reason))
    rows: list[list[str | Text]] = []
    for (case, where), group in groupby(figures, lambda figure: (figure.case, figure.where)):
        rows.append([text(f"{case} ({where})", "bold"), *[""] * 5])
        rows += [_row(figure, reasons) for figure in group]
    show_table(["Figure", ">Published", ">Ours", ">Difference", ">Allowed", ""], rows)
    for mark, reason in enumerate(reasons, start=1):
        say(f"[{mark}] {reason}")
    if reasons:
        say()


def _row(figure: CheckedFigure, reasons: list[str]) -> list[str | Text]:
    word, style = _VERDICTS[figure.verdict]
    mark = f" [{reasons.index(figure.reason) + 1}]" if figure.reason else ""
    return [
        f"  {figure.figure}, {figure.unit}" if figure.unit else f"  {figure.figure}",
        number(figure.published),
        number(figure.ours),
        _against(figure, figure.difference, "+"),
        _against(figure, figure.tolerance, ""),
        text(word + mark, style),
    ]


def _against(figure: CheckedFigure, amount: float | None, sign: str) -> str:
    """An amount as a share of the published figure, where that is easier to read."""
    if amount is None:
        return ""
    if not figure.published or figure.unit == "%" or isinstance(figure.ours, int):
        return f"{amount:{sign}.3g}" if amount else "0"
    share = amount / abs(figure.published)
    return f"×{share + 1:.4g}" if share > 1 else f"{100 * share:{sign}z.3f} %"
