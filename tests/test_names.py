"""What the contracts on imports cannot see."""

import ast
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_commands_use_no_private_member():
    for file in (ROOT / "harness" / "cli").glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Attribute) and node.attr.startswith("_"):
                assert ast.unparse(node.value) == "self", f"{file}: {ast.unparse(node)}"


def test_no_class_name_stands_for_two_things():
    files = [file for folder in ("harness", "analyses") for file in (ROOT / folder).rglob("*.py")]
    nodes = [node for file in files for node in ast.parse(file.read_text("utf-8")).body]
    # A public result has the name of the plain data that it derives from.
    names = Counter(
        node.name
        for node in nodes
        if isinstance(node, ast.ClassDef)
        and not any(ast.unparse(base).endswith(f".{node.name}") for base in node.bases)
    )
    assert [name for name, count in names.items() if count > 1] == []
