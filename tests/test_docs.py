"""The docs' examples run, their links lead somewhere, and they name the whole public interface."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import efficiency
from efficiency.analysis.pooled_bets import pool_bets
from efficiency.analysis.tables import window_table
from efficiency.cli import COMMANDS, main
from efficiency.serving.study.finding import MOSCOW, NEW_YORK, SHIPPED, load_manifest
from efficiency.ui.link import params

ROOT = Path(__file__).parents[1]
DOCS = {path: path.read_text("utf-8") for path in (ROOT / "README.md", *ROOT.glob("docs/*.md"))}
MANUAL = "\n".join(DOCS.values())


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.fixture
def beside_prices(tmp_path, price_folder, monkeypatch):
    shutil.copytree(price_folder, tmp_path / "prices")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", sorted(p.name for p in DOCS if blocks(DOCS[p], "python")))
def test_python_examples(name, beside_prices, capsys):
    text = next(text for path, text in DOCS.items() if path.name == name)
    exec("\n".join(blocks(text, "python")), {})
    assert "SIM-" in capsys.readouterr().out


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("command", sorted(re.findall(r"^\$ efficiency (.*)", MANUAL, re.M)))
def test_commands(command, beside_prices, capsys):
    assert main(shlex.split(command)) == 0
    assert any(capsys.readouterr())


def test_links_lead_to_files_and_headings():
    links = [(path, link) for path in DOCS for link in re.findall(r"\]\(([^):]+)\)", DOCS[path])]
    assert links
    for path, link in links:
        name, _, heading = link.partition("#")
        target = path.parent / name if name else path
        assert target.is_file(), link
        if heading:
            titles = re.findall(r"^#+ (.*)", DOCS[target], re.M)
            assert heading in [title.lower().replace(" ", "-") for title in titles], link


def test_the_public_interface_is_documented(capsys):
    for command in COMMANDS:
        with pytest.raises(SystemExit):
            main([command, "--help"])
    flags = set(re.findall(r"^  (?:-\w(?: \S+)?, )?(--[a-z-]+)", capsys.readouterr().out, re.M))
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("efficiency/**/*.py"))
    variables = re.findall(r"EFFICIENCY_[A-Z_]+", source)
    names = [*efficiency.__all__, *params.ALL, *window_table([]).columns, *variables]
    assert {"--alpha", "--output"} < flags
    missing = [name for name in (*names, *flags) if not re.search(rf"`{name}[`( ]", MANUAL)]
    assert missing == ["--help"]


def test_the_example_link_is_a_good_one():
    (query,) = re.findall(r"localhost:8501/stock\?(\S+)", MANUAL)
    values, notes = params.read_query(dict(pair.split("=") for pair in query.split("&")))
    assert (len(values), notes) == (query.count("="), [])


def test_the_readmes_findings_are_the_studies():
    readme = (ROOT / "README.md").read_text("utf-8")
    shares = {}
    for name, path in SHIPPED.items():
        found = efficiency.analyze(path, twins=load_manifest(path).scope.twins)
        shares[name] = found.degree(), found.twins_degree()
    (moscow, its_twins), (new_york, their_twins) = shares[MOSCOW], shares[NEW_YORK]
    assert f"{moscow:.0%} of stock-months**, against {new_york:.0%}" in readme
    assert f"flags {its_twins:.0%} and {their_twins:.0%}" in readme
    tenths = [round(10 * twins / own) for own, twins in shares.values()]
    assert f"from {min(tenths)} to {max(tenths)} in 10" in readme

    for name, first, judged in ((MOSCOW, 2019, 60), ("moscow-2014-2025", 2020, 80)):
        table = efficiency.forecast(SHIPPED[name]).table()
        lags = (table["lag"] == "lags").groupby(table["month"].str[:4].astype(int)).sum()
        assert "{}, {}, {} and {} of {}".format(*lags.loc[first : first + 3], judged) in readme
    bets = pool_bets(efficiency.forecast(SHIPPED[MOSCOW]).stocks)[0]
    assert f"guesses {bets.hit.value:.0%} of next moves" in readme
    assert (
        f"gains {bets.gain.value:.1f} basis points, and the spread costs {bets.spread.value:.1f}"
        in readme
    )


def test_the_architecture_names_files_that_exist():
    text = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    named = set(re.findall(r"`([\w/]+\.py)`", text))
    files = [path.as_posix() for path in ROOT.glob("efficiency/**/*.py")] + ["/app.py"]
    assert len(named) > 15
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in files)] == []
