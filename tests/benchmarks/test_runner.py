import pytest

from benchmarks import __main__ as runner
from benchmarks import catalog, page, timing


def test_write_replaces_only_the_chosen_tables(tmp_path, monkeypatch, capsys):
    before = page.PAGE.read_text("utf-8")
    (copy := tmp_path / "page.md").write_text(before, "utf-8")
    monkeypatch.setattr(page, "PAGE", copy)
    monkeypatch.setattr(runner, "_PEERS", ())
    monkeypatch.setattr(runner.os, "environ", {})
    monkeypatch.setattr(catalog, "measure", lambda name: [["Work", "Met"], [name, "a|b"]])
    table = "| Work | Met |\n| --- | --- |\n| arrays | a\\|b |"

    runner.main(["arrays"])
    assert table in capsys.readouterr().out
    assert copy.read_text("utf-8") == before

    runner.main(["arrays", "--write"])
    after = copy.read_text("utf-8")
    assert f"<!-- arrays -->\n\n{table}\n\n<!-- /arrays -->" in after
    assert after.split("<!-- /arrays -->")[1] == before.split("<!-- /arrays -->")[1]


@pytest.mark.parametrize("name", catalog.BENCHMARKS)
def test_the_page_has_a_place_for_each_benchmark(name):
    assert "| new |" in page.with_table(page.PAGE.read_text("utf-8"), name, [["new"]])


@pytest.mark.parametrize(
    ("arguments", "words"), [(["array"], "Choose from verdicts"), ([], "'.[peers]'")]
)
def test_a_wrong_name_or_a_missing_peer_is_refused(arguments, words, monkeypatch, capsys):
    monkeypatch.setattr(runner, "_PEERS", ("no_such_peer",))
    with pytest.raises(SystemExit, match="2"):
        runner.main(arguments)
    assert words in capsys.readouterr().err


def test_rivals_take_turns_and_the_first_round_is_not_timed(monkeypatch):
    clock, order = [0.0], []
    monkeypatch.setattr(timing.gc, "collect", lambda: None)

    def rival(name, *costs):
        def run():
            clock[0] += costs[order.count(name)]
            order.append(name)
            return name

        return run

    rivals = [rival("a", 99, 1, 2, 9), rival("b", 99, 4, 4, 4)]
    timed = timing.race(rivals, 3, clock=lambda: clock[0])
    assert (order, timed) == (["a", "b"] * 4, [(2, "a"), (4, "b")])
    assert timing.compared(*timed) == ["2 s", "4 s", "0.500"]
