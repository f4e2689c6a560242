"""The studies that ship are small, credited, and what today's code makes of their prices."""

import json
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import efficiency
from efficiency.analysis.clusters.distances import Measure
from efficiency.analysis.tables import window_table
from efficiency.core.settings import SECONDS
from efficiency.present.notes import in_words
from efficiency.prices.common_bar import fit_to_bars
from efficiency.sources.catalog import About
from efficiency.sources.study import profiles
from efficiency.sources.study.finding import SHIPPED, WORLD, load_study
from efficiency.sources.study.manifest import read_events
from scripts.make_studies import EVENTS, RECIPES, make, source_of
from scripts.profiles import profile_fields
from tests.analysis.forecast.test_markets import coded


@pytest.mark.parametrize("name", SHIPPED)
def test_it_is_small_and_follows_its_recipe(name):
    study, recipe = load_study(SHIPPED[name]), RECIPES[name]
    assert len(study.content) < 3_000_000
    events = read_events(EVENTS.get(name, {}))
    assert study.catalog.about == About(recipe.title, recipe.description, recipe.credit, events)
    fitted = fit_to_bars(recipe.settings, study.catalog.bar_lengths([*study.catalog.stocks]))[0]
    assert (study.scope.settings, study.scope.twins) == (fitted, recipe.twins)
    assert not (study.catalog.problems or study.catalog.simulated)
    assert set(study.catalog.names) == set(study.catalog.stocks)
    assert set(study.catalog.sectors) in (set(), set(study.catalog.stocks))


def all_values(cells):
    return np.array(
        (cells.combine_chunks().flatten() if pa.types.is_list(cells.type) else cells).to_pylist()
    )


@pytest.mark.slow
def test_one_is_made_again_whole(real_data, tmp_path):
    """When this fails, a number has changed: run scripts/make_studies.py."""
    make("moscow-2015", real_data, tmp_path / "again.study")
    again, shipped = load_study(tmp_path / "again.study"), load_study(SHIPPED["moscow-2015"])
    assert again.manifest == shipped.manifest
    for name, table in shipped.tables.items():
        for column in table.column_names:
            values, found = (all_values(each[column]) for each in (table, again.tables[name]))
            where = f"{name}.{column}"
            if values.dtype.kind == "f":
                # With another C library, the ARMA fit may end some 1e-7 apart, and the best α
                # anywhere within its search's step of 0.5%. Every count and verdict must be equal.
                rtol = 0.005 if column == "best_alpha" else 1e-4
                np.testing.assert_allclose(found, values, rtol=rtol, atol=1e-6, err_msg=where)
            else:
                np.testing.assert_array_equal(found, values, err_msg=where)


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted({*SHIPPED} - {"moscow-2015", WORLD}))
def test_the_others_have_todays_verdicts(name, real_data):
    stored, recipe = efficiency.analyze(SHIPPED[name]), RECIPES[name]
    prices = efficiency.read_prices(sorted(real_data.glob(recipe.prices))).prices
    found = efficiency.analyze([p for p in prices if p.ticker != "NIFTY"], recipe.settings)
    assert stored.results.stocks["digest"].equals(found.results.stocks["digest"])
    pd.testing.assert_frame_equal(stored.table(), found.table(), rtol=1e-5, atol=1e-7)
    if found.settings.cadence.intraday:
        assert coded(found.results.notes) == []
        if len(found.results.stocks) > 1 and found.settings.cadence is not SECONDS:
            tree = load_study(SHIPPED[name]).at(found.settings)
            asked = found.results.tickers, found.results.months, Measure.COMOVEMENT, False
            assert coded(tree.distances(*asked).notes) == []


@pytest.mark.slow
def test_the_world_has_todays_verdicts(real_data):
    study, tickers = load_study(SHIPPED[WORLD]), ["BVP", "EWZ", "IMOEX", "SHC"]
    stored, found = (
        window_table(each.at(study.scope.settings).analyze(tickers), in_words)
        for each in (study, source_of(WORLD, real_data))
    )
    pd.testing.assert_frame_equal(stored, found, rtol=1e-5, atol=1e-7)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "name", ["moscow-2015", *(each for each in SHIPPED if each != "moscow-2015")]
)
def test_its_profile_is_the_studys(name):
    """When this fails, run scripts/make_studies.py."""
    kept = json.loads(profiles.PATH.read_text("utf-8"))
    assert list(kept) == list(SHIPPED)
    stored, found = (
        re.split(r"(-?\d+\.[\de-]+)", json.dumps(each))
        for each in (kept[name], profile_fields(name))
    )
    assert stored[::2] == found[::2]
    np.testing.assert_allclose(
        np.array(stored[1::2], float), np.array(found[1::2], float), rtol=1e-4
    )
