"""The docs' examples run, their links lead somewhere, and they name the whole public interface."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import efficiency
from efficiency.analysis.tables import window_table
from efficiency.cli import COMMANDS, main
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
