"""The designs that ADS found in NASA CR-4201, beside those of each of our strategies.

Run it as `python -m problems.cr4201.ads_study`. It uses only the public interface.
"""

import argparse
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import rich.box
import rich.console
import rich.table

import harness

EXAMPLES = ("spur-life", "spur-dynamic-load", "bevel-1", "bevel-2")
SOLVERS = ("slsqp", "ipopt", "trust-constr", "cobyqa", "mma", "evolution")
#: The examples are formulas, on which `approximate` is `slsqp` and `explore` has many starts.
STRATEGIES = (
    *("auto", "approximate", "explore", "scip:time_limit=10"),
    *(f"{solver}{option}" for solver in SOLVERS for option in ("", ":bare=true")),
)
FOLDER = Path(__file__).parent


def ads_rows(example: str) -> Iterator[dict[str, Any]]:
    """Each design that the report prints for an example, and what our model makes of it."""
    for case in tomllib.loads((FOLDER / "published.toml").read_text("utf-8"))["case"]:
        if case["deck"] == f"{example}.yaml" and "set" in case:
            design = harness.load(FOLDER / case["deck"], set=case["set"]).snapshot()
            [(name, objective)] = design.objectives.items()
            printed = next(f["published"] for f in case["figures"] if f.get("value") == name)
            settings = case["title"].partition(": ")[2]
            misses = [
                -limit.margin / abs(limit[limit.side])
                for limit in design.constraints
                if limit.state == "violated" and limit.margin and limit.side
            ]
            yield {
                "Method": f"ADS, {settings}" if "ISTRAT" in settings else "ADS",
                **design.variables,
                **{"Printed": printed, "Our model": objective},
                "Worst miss (%)": 100 * max(misses) if misses else None,
            }


def our_rows(comparison: harness.Comparison, example: str) -> Iterator[dict[str, Any]]:
    [contest] = [each for each in comparison.decks if each.deck == example]
    for entry in contest.entries:
        trial = entry.trials[0]
        missed = trial.violation if trial.status == "infeasible" else None
        yield {
            "Method": entry.strategy,
            **trial.variables,
            "Our model": trial.objective,
            "Worst miss (%)": missed and 100 * missed,
            "Evaluations": trial.evaluations or None,
            "Its claim": {True: "converged", False: "gave up", None: None}[trial.claimed],
            "Verdict": trial.status,
        }


def show(title: str, rows: list[dict[str, Any]]) -> None:
    def cell(name: str, value: Any) -> str:
        if isinstance(value, float):
            return f"{value:.2g}" if name.endswith("(%)") else f"{value:.6g}"
        return "" if value is None else str(value)

    names = list(dict.fromkeys(name for row in rows for name in row))
    table = rich.table.Table(*names, title=title, box=rich.box.SIMPLE_HEAD, title_justify="left")
    for row in rows:
        table.add_row(*(cell(name, row.get(name)) for name in names))
    # Wide enough that no number is cut short.
    rich.console.Console(width=170, markup=False, emoji=False).print(table)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("strategies", nargs="*", default=STRATEGIES, help="By default, all.")
    parser.add_argument("--report", metavar="FILE.html", help="Write the page of our runs here.")
    parser.add_argument("--workers", type=int, metavar="N", help="Share the runs among processes.")
    asked = parser.parse_args(arguments)
    decks = {example: FOLDER / f"{example}.yaml" for example in EXAMPLES}
    try:
        found = harness.compare(decks, asked.strategies, workers=asked.workers, progress=True)
        for contest in found.decks:
            rows = [*ads_rows(contest.deck), *our_rows(found, contest.deck)]
            show(f"{contest.title}: {contest.sense} {contest.objective_name}", rows)
        if asked.report:
            found.report(asked.report)
    except harness.DeckError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
