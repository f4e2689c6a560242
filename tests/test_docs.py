"""The docs' examples run, their links lead somewhere, and they name the whole public interface."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import efficiency
from efficiency.analysis.forecast.pooled_trades import pool_trades
from efficiency.cli import COMMANDS, main
from efficiency.present.forecast.trader import spread_size
from efficiency.present.world import headline
from efficiency.sources.study.finding import MOSCOW, SHIPPED
from efficiency.sources.study.world import shipped_world
from efficiency.ui.link import params

ROOT = Path(__file__).parents[1]
DOCS = {path: path.read_text("utf-8") for path in (ROOT / "README.md", *ROOT.glob("docs/*.md"))}
MANUAL = "\n".join(DOCS.values())
LINKING = DOCS | {ROOT / "CHANGELOG.md": (ROOT / "CHANGELOG.md").read_text("utf-8")}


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
    pattern = r"\]\(([^):]+)\)"
    links = [(path, link) for path in LINKING for link in re.findall(pattern, LINKING[path])]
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
    columns = efficiency.analyze(efficiency.simulated_market(stocks=2, months=1).prices).table()
    names = [*efficiency.__all__, *params.ALL, *columns, *variables]
    assert {"--alpha", "--output"} < flags
    missing = [name for name in (*names, *flags) if not re.search(rf"`{name}[`( ]", MANUAL)]
    assert missing == []


def test_the_example_link_is_a_good_one():
    (query,) = re.findall(r"localhost:8501/stock\?(\S+)", MANUAL)
    values, notes = params.read_query(dict(pair.split("=") for pair in query.split("&")))
    assert (len(values), notes) == (query.count("="), [])


def measured(*groups, **how):
    return efficiency.compare(*groups, **how).table().set_index(["measure", "group"])


def with_interval(row, form):
    return f"{row.value:{form}}", f"({row.low:{form}} to {row.high:{form}})"


@pytest.mark.slow
def test_the_readmes_findings_are_the_studies():
    readme = DOCS[ROOT / "README.md"].replace("−", "-")
    late = measured(SHIPPED[MOSCOW], at="2022-02-24").loc["late_share", ["value", "low", "high"]]
    points = "{} points {}".format(*with_interval(100 * late.loc["difference"], ".0f"))
    assert f"from {late.value['before']:.0%} to {late.value['after']:.0%}, by {points}" in readme

    analysis = efficiency.analyze(SHIPPED[MOSCOW], twins=5)
    shares = analysis.degree(), analysis.twins_degree()
    assert "flags {:.0%} of those Moscow stocks' months, and {:.0%} of".format(*shares) in readme
    trades = pool_trades(efficiency.forecast(SHIPPED[MOSCOW]).results.windows)
    gain, cost = with_interval(trades.gross, ".1f"), spread_size(trades.spread)
    assert "{} basis points a trade {}, against a spread of {}".format(*gain, cost) in readme

    mumbai = efficiency.speed(SHIPPED["mumbai-2021"]).finding
    assert re.search(r"\d+% \(.*? of it within .*?\)", mumbai)[0] in readme

    said = " ".join(headline(shipped_world()[0])).replace("95% interval ", "")
    sizes = re.findall(r"\d+ of \d+ countries|\d\.\d\d \(.*?\)", said)
    assert len(sizes) >= 3 and all(each in readme for each in sizes)


@pytest.mark.parametrize("name", [MOSCOW, "moscow-2014-2025", "moscow-smaller-2020-2023"])
def test_the_three_answers_on_moscow_are_the_studies(name):
    late = measured(SHIPPED[name], at="2022-02-24").loc["late_share", ["value", "low", "high"]]
    change = " ".join(with_interval(100 * late.loc["difference"], ".0f"))
    row = f"| {late.value['before']:.0%} | {late.value['after']:.0%} | {change} |"
    assert row in DOCS[ROOT / "docs" / "validation.md"].replace("−", "-")
    assert (late.low["difference"] > 0) == (name == MOSCOW)


def test_the_architecture_names_files_that_exist():
    text = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    named = set(re.findall(r"`([\w/]+\.py)`", text))
    files = [path.as_posix() for path in ROOT.glob("[es]*/**/*.py")] + ["/app.py"]
    assert len(named) > 10
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in files)] == []
