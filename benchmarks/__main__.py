"""Run pycopes beside its peers, and print the results as Markdown tables."""

import argparse
import os
import sys
from importlib import util

from benchmarks import catalog, page

_PEERS = ("openmdao", "pymoo", "optuna", "cyipopt", "casadi", "openturns")


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    known = ", ".join(catalog.BENCHMARKS)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"only these of {known}")
    parser.add_argument("--write", action="store_true", help="put the tables in docs/benchmarks.md")
    given = parser.parse_args(arguments)
    if unknown := [name for name in given.names if name not in catalog.BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]!r}. Choose from {known}.")
    if missing := [name for name in _PEERS if not util.find_spec(name)]:
        parser.error(f"not installed: {', '.join(missing)}. Run pip install -e '.[peers]'.")

    # Threads that wait for a busy core make every side's time erratic.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    for name in ["machine", *(given.names or catalog.BENCHMARKS)]:
        table = page.machine() if name == "machine" else catalog.measure(name)
        print(f"## {name}\n\n{page.markdown(table)}\n", flush=True)
        if given.write:
            text = page.with_table(page.PAGE.read_text("utf-8"), name, table)
            page.PAGE.write_text(text, "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
