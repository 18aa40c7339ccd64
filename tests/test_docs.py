"""The README and the docs, followed as a user would."""

import json
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import names_page
import pytest

import harness

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW = {"papers", "planetary", "python", "reports", "reproduction", "studies", "two-stage"}
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FILE = re.compile(r"# ([\w-]+\.\w+)\n")


def blocks(page):
    return BLOCK.findall(page.read_text("utf-8"))


def commands(block):
    for line in block.replace("\\\n", " ").splitlines():
        if line.startswith("$ copes"):
            status = re.search(r"# exits (\d)", line)
            yield shlex.split(line, comments=True)[2:], int(status[1]) if status else 0


def words_and_figures(line):
    parts = re.split(r"(\d+\.\d+)", line)
    return ["".join(words.split()) for words in parts[::2]], [float(part) for part in parts[1::2]]


def lines_not_printed(shown, printed):
    """Each sentence counts as a line. Last digits and so the rules may differ by processor."""
    found = [words_and_figures(line) for line in printed.replace(". ", ".\n").splitlines()]
    missing = []
    for line in shown.splitlines():
        words, figures = words_and_figures(line)
        if line.strip("─") and (words, pytest.approx(figures, rel=2e-3)) not in found:
            missing.append(line)
    return missing


def marked(page):
    typed = " ".join(block for language, block in blocks(page) if language == "console")
    marks = {
        "slow": page.stem in SLOW,
        "ipopt": re.search(r"[ ,=]ipopt\b", typed),
        "nlopt": re.search(r"\bmma\b", typed),
    }
    return pytest.param(page, marks=[getattr(pytest.mark, name) for name in marks if marks[name]])


@pytest.mark.parametrize("page", [*map(marked, PAGES)], ids=lambda page: page.name)
def test_the_commands_decks_and_code_of_a_page_run(page, copes, tmp_path, monkeypatch):
    (tmp_path / "problems").symlink_to(ROOT / "problems")
    (tmp_path / "docs").mkdir()
    monkeypatch.chdir(tmp_path)
    names, ran = {}, None
    for language, block in blocks(page):
        if named := FILE.match(block):
            Path(named[1]).write_text(block, encoding="utf-8")
        elif language == "python":
            exec(block, names)
        elif language == "text" and page.name.startswith("tutorial"):
            assert lines_not_printed(block, ran.out) == []
        for arguments, status in commands(block) if language == "console" else ():
            target = arguments.pop() if ">" in arguments else None
            ran = copes(*(argument for argument in arguments if argument != ">"))
            assert ran.code == status, f"copes {' '.join(arguments)}\n{ran.out}{ran.err}"
            if target:
                Path(target).write_text(ran.out, encoding="utf-8")


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    text = PAGES[0].read_text("utf-8")
    unlisted = [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in text]
    assert unlisted == ["index.md"]  # the site's front page, which the README stands in for


def test_the_site_navigates_to_every_page():
    listed = re.findall(r"[\w-]+\.md", (ROOT / "mkdocs.yml").read_text("utf-8"))
    assert sorted(listed) == sorted(page.name for page in PAGES[1:])


def test_the_api_page_has_every_public_name():
    text = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert set(re.findall(r"^::: harness\.(\w+)", text, re.MULTILINE)) == set(harness.__all__)


def test_the_readme_shows_what_its_deck_prints(copes, write_deck):
    found = blocks(PAGES[0])
    deck = next(block for language, block in found if language == "yaml")
    shown = next(block for language, block in found if language == "text")
    lines = {
        line for line in shown.splitlines() if line.strip("─")
    }  # rules differ by Rich's version
    assert lines <= set(copes("run", write_deck(deck)).out.splitlines())


def test_the_table_of_names_is_current():
    assert names_page.PAGE.read_text("utf-8") == names_page.page(), "python -m tests.names_page"


def test_the_results_page_names_every_key(copes):
    text = (ROOT / "docs" / "results.md").read_text("utf-8")
    result = copes("run", "spur-metric", "--json").json
    keys = {*result, *result["constraints"][0], *result["search"], *result["history"][0]}
    keys |= copes("analyze", "spur-metric", "--json").json.keys()
    assert [key for key in keys if f"`{key}`" not in text] == []


def test_the_strategy_of_the_strategies_page_installs_and_works(tmp_path, monkeypatch, copes):
    found = blocks(ROOT / "docs" / "strategies.md")
    code = next(block for _, block in found if block.startswith("# my_solvers.py"))
    (tmp_path / "my_solvers.py").write_text(code, encoding="utf-8")
    [(group, points)] = tomllib.loads(dict(found)["toml"])["project"]["entry-points"].items()
    (info := tmp_path / "my_solvers-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-solvers\nVersion: 1\n")
    lines = [f"[{group}]", *(f"{name} = {target}" for name, target in points.items())]
    (info / "entry_points.txt").write_text("\n".join(lines))
    monkeypatch.syspath_prepend(tmp_path)
    result = harness.load("hs035").solve("cobyla")
    assert (result.strategy, result.objective) == ("cobyla", pytest.approx(1 / 9))
    assert result.iterations > 0
    ran = copes("compare", "hs035", "--strategies", "cobyla:bare=true", "--workers", 2, "--json")
    [trial] = ran.json["decks"][0]["entries"][0]["trials"]
    assert (trial["claimed"], trial["objective"]) == (True, pytest.approx(1 / 9, abs=1e-4))


def test_the_study_of_the_architecture_page_needs_only_its_package(tmp_path, write_deck):
    (package := tmp_path / "more" / "corners").mkdir(parents=True)
    (package / "__init__.py").touch()
    for _, block in blocks(ROOT / "docs" / "architecture.md"):
        if named := FILE.match(block):
            (package / named[1]).write_text(block, encoding="utf-8")
    write_deck("def f(x, y): return {'z': x * y}", "model.py")
    variables = "{x: {min: 1, max: 2}, y: {min: 3, max: 5}}"
    deck = write_deck(f"analysis: model.py:f\nvariables: {variables}\nminimize: z")
    code = f"import harness.studies as s; s.__path__ += [{str(package.parent)!r}]\n"
    code += "from harness.cli import main; main()"
    flags = ["--json", "--csv=c.csv", "--report=c.html", "--plot=c.svg", "--journal=c.db"]
    command = [sys.executable, "-c", code, "corners", deck, *flags]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert json.loads(ran.stdout)["values"]["z"] == [3, 5, 6, 10]
    assert (tmp_path / "c.csv").read_text().splitlines()[-1] == "2.0,5.0,10.0"
    assert {file.suffix for file in tmp_path.glob("c.*")} == {".csv", ".html", ".svg", ".db"}
