"""`copes explain`."""

import click

from harness.cli.common import json_option, open_registry, print_json


@click.command()
@click.argument("analysis")
@click.argument("name")
@json_option
def command(analysis: str, name: str, as_json: bool) -> None:
    """Give a quantity's meaning, unit, source and dependencies.

    ANALYSIS is a name, or model.py:name. NAME is a quantity, or its Fortran name.
    """
    from harness.core.formatting import number
    from harness.reports import names
    from harness.reports.console import say

    registry = open_registry(analysis)
    main = registry.resolve(name)
    quantity, facts = registry.quantities[main], names.describe(registry, main)
    direct, inputs = names.dependencies(registry, main)
    if as_json:
        print_json({**facts, "depends_on": direct, "inputs": inputs})
        return
    say(f"{main} ({facts['kind']})", "bold")
    say(quantity.meaning + "\n")
    lines = {
        "Unit": names.unit_of(quantity).replace(", ", "; in a metric deck, ") or "none",
        "Default": names.default_of(registry, main) if quantity.settable else "",
        "Choices": ", ".join(map(number, quantity.choices)),
        "Range": ", ".join([*facts["range"], *["whole in an integer solution"] * quantity.whole]),
        "Limits": ", ".join(f"{side} {end}" for side, end in (facts["limits"] or {}).items()),
        "Needs": facts["needs"],
        "Source": quantity.source,
        "Also called": ", ".join(facts["aliases"]),
        "GLOBCM": str(facts["location"] or ""),
        "Depends on": ", ".join(direct),
        "Inputs": ", ".join(inputs) if set(inputs) != set(direct) else "",
    }
    for label, words in lines.items():
        if words:
            say(f"{label + ':':<13}{words}")
