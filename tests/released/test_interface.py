"""What programs and links written against a release rely on. Names may be added, never taken."""

import argparse
import inspect
import io
import json
from pathlib import Path

import pandas as pd
import pytest

import efficiency
from efficiency.cli import build_parser, main
from efficiency.experiments import validation
from efficiency.ui import router
from efficiency.ui.link import params

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text("utf-8"))


@pytest.mark.parametrize("name", RELEASED["python"])
def test_a_call_keeps_its_arguments(name):
    found = inspect.signature(getattr(efficiency, name)).parameters
    positional, by_name, required = RELEASED["python"][name].values()
    now_positional = [each.name for each in found.values() if each.kind != each.KEYWORD_ONLY]
    assert now_positional[: len(positional)] == positional
    assert set(by_name) <= set(found)
    assert {each.name for each in found.values() if each.default is each.empty} <= set(required)


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_command_keeps_its_flags_and_their_choices(command):
    actions = build_parser(command)._actions
    (commands,) = (each for each in actions if isinstance(each, argparse._SubParsersAction))
    found = commands.choices[command]._option_string_actions
    for flag, choices in RELEASED["flags"][command].items():
        assert found[flag].choices is None or set(choices) <= set(found[flag].choices)


@pytest.mark.parametrize("command", RELEASED["columns"])
def test_new_columns_come_only_at_the_end(command, price_folder, capsys, monkeypatch):
    monkeypatch.chdir(price_folder)
    monkeypatch.setattr(validation, "MARKETS", validation.MARKETS[:1])
    assert main([*command.split(), "--format", "csv"]) == 0
    columns = RELEASED["columns"][command].split()
    assert list(pd.read_csv(io.StringIO(capsys.readouterr().out)))[: len(columns)] == columns


def test_links_keep_their_pages_and_parameters():
    assert set(RELEASED["pages"]) <= set(router.PAGES)
    values, notes = params.read_query(RELEASED["link"])
    assert notes == []
    assert params.write_query(values, values) == RELEASED["link"]


def test_results_keep_their_parts(price_folder):
    market = efficiency.simulated_market(stocks=3, months=1)
    distances, loaded = efficiency.distances(market.prices), efficiency.read_prices(price_folder)
    parts = (
        (efficiency.analyze(market.prices), "table degrees degree all_notes problems"),
        (distances, "tickers matrix k noise problems table"),
        (efficiency.build_tree(distances), "linkage leaves groups best_count silhouette agreement"),
        (loaded, "prices reports problems notes"),
        (loaded.prices[0], "ticker times close"),
        (market, "prices companies spells"),
        (efficiency.OnlineVolatility(), "update stale"),
    )
    for result, names in parts:
        assert set(names.split()) <= set(dir(result))
    with pytest.raises(efficiency.EfficiencyError):
        efficiency.Settings(alpha=2)


def test_the_simulated_market_keeps_its_prices():
    sums = [each.close.sum() for each in efficiency.simulated_market().prices]
    assert sums == pytest.approx(RELEASED["sums of the simulated prices"], rel=1e-9)
