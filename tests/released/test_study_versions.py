"""A study that a release has written opens, whole, in every later one. Never make it again.

``version-1-numbers`` holds what bab3269 read from its file, and ``version-2-numbers`` what 3b451da
did. Their prices are invented.
"""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import efficiency
from efficiency.analysis.results import Parts
from efficiency.core.errors import NotInStudyError
from efficiency.present.notes import in_words, name_of
from efficiency.sources.study.finding import load_study
from efficiency.ui.drawing import show
from efficiency.ui.host import server
from efficiency.ui.router import PAGES
from tests.released.public_numbers import public_tables, stacked
from tests.ui.app import charts, follow_link

STUDY = Path(__file__).with_name("version-1.study")
NUMBERS = {
    path.stem.replace("-", " "): path.name for path in STUDY.parent.glob("version-1-numbers/*.csv")
}
# The paper's verdict has moved to a column of its own.
MOVED = {"verdict": "paper_verdict"}
CLASSIC_TESTS = {"variance_ratio": "Variance ratio", "ljung_box": "Ljung-Box", "runs": "Runs"}


def test_it_gives_the_numbers_that_its_prices_gave():
    then = pd.read_csv(STUDY.with_name("version-1-verdicts.csv")).rename(columns=MOVED)
    now = pd.read_csv(io.StringIO(efficiency.analyze(STUDY, twins=1).table().to_csv(index=False)))
    pd.testing.assert_frame_equal(now[then.columns], then)
    assert len(efficiency.forecast(STUDY).table()) == len(efficiency.distances(STUDY).table()) == 3


def details(stored, tickers):
    """What the Stock and Filters pages show at one α. A curve is pinned by its sum."""
    found, tables = stored.analyze(tickers), {"filters": [], "steps": [], "classic": []}
    parts = [found.stocks, found.windows]
    parts += [stored.detail(name, tickers) for name in ("filters", "steps", "seasonality")]
    parts = [table.drop_duplicates("ticker") for table in parts]  # The first month is pinned.
    for stock, window, totals, month, day in zip(
        *(t.to_dict("records") for t in parts), strict=True
    ):
        own = {"ticker": stock["ticker"]}
        losses = zip(map(name_of, totals["steps"]), totals["lost"], totals["left"], strict=True)
        tables["filters"].append(
            stock
            | {"losses": "; ".join("{} {} {}".format(*each) for each in losses)}
            | {"zeros": "{zeros_kept} {zeros_removed} {returns}".format(**month)}
            | {n: np.sum(totals[f"autocorrelation_{n}"], dtype=float) for n in ("before", "after")}
            | {"seasonality": np.sum(day["factor"], dtype=float)}
        )
        rates = month["step_rates3"].tolist(), month["step_rates4"].tolist()
        tables["steps"] += [
            own | {"step": name_of(step), "rate3": three, "rate4": four}
            for step, three, four in zip(month["steps"], *rates, strict=True)
        ]
        tables["classic"] += [
            own
            | {"test": name, "statistic": window[column], "z": window[column]}
            | {"p_value": window[f"{column}_p"], "rejected": window[f"{column}_p"] < 0.01}
            for stage in ("standardized", "residuals")
            for test, name in CLASSIC_TESTS.items()
            for column in [f"retired_{test}_{stage}"]
        ]
    return tables


def lags(rows):
    """Under the names that the fixtures have."""
    rejected = rows["lag"].map({"lags": True, "no_evidence": False})
    return rows.rename(columns=lambda name: name.removeprefix("retired_")).assign(
        rejected=rejected,
        z=rows["lag_z"],
        p_value=rows["lag_p"],
        reason=rows["lag_note"].map(in_words),
    )


@pytest.fixture(scope="module", params=["version-1", "version-2"])
def path(request):
    return STUDY.with_stem(request.param)


@pytest.fixture(scope="module")
def tables(path):
    study = load_study(path)
    alphas, tickers = study.scope.alphas, list(study.catalog.stocks)
    stored = study.at(study.scope.settings)
    by_alpha = {a: details(study.at(efficiency.Settings(alpha=a)), tickers) for a in alphas}
    market, best = stored.analyze(tickers, Parts.MARKET, 1), stored.detail("best_alphas", tickers)
    twins = market.twins.rename(columns=lambda name: name.replace("retired_spread", "spread"))
    both = pd.concat([market.windows.assign(twin=False), twins.assign(twin=True)])
    return {
        **public_tables(path, alphas, added=in_words(study.catalog.lacks)),
        **stacked(by_alpha),
        "lags": lags(both).rename(columns={"spread_ceiling": "ceiling"}),
        "leads": lags(stored.leads(study.scope.spans[0])).rename(columns={"p_value": "q_value"}),
        "best alphas": best.assign(
            alpha=best["best_alpha"], error=best["best_error"], errors=best["tried_errors"].map(sum)
        ),
    }


def test_one_note_says_what_it_lacks(path):
    lacks = load_study(path).catalog.lacks
    assert lacks.code == "older_study"
    assert efficiency.analyze(path).all_notes().count(in_words(lacks)) == 1


def test_every_table_is_pinned(tables):
    assert set(tables) == set(NUMBERS)


@pytest.mark.parametrize("name", sorted(NUMBERS))
def test_it_gives_every_number_and_sentence_that_its_release_gave(name, path, tables):
    then = pd.read_csv(path.with_name(f"{path.stem}-numbers") / NUMBERS[name]).rename(columns=MOVED)
    if name == "classic":
        then = then.drop(columns="reason")  # It only stated each test's null.
    now = pd.read_csv(io.StringIO(pd.DataFrame(tables[name]).to_csv(index=False)))
    if name in ("forecast", "lags"):  # Version 1 had them in the order of the files.
        keys = [key for key in ("twin", "ticker") if key in then]
        now, then = (
            each.sort_values(keys, kind="stable", ignore_index=True) for each in (now, then)
        )
    pd.testing.assert_frame_equal(now[then.columns], then, rtol=1e-12, atol=0, check_dtype=False)


def test_its_verdict_comes_from_its_direction_and_lag_tests(path):
    table = efficiency.analyze(path).table()
    either = (table.direction == "predictable") | (table.lag == "lags")
    assert table.verdict.tolist() == np.where(either, "inefficient", "no_evidence").tolist()
    assert table.lag.equals(efficiency.forecast(path).table().lag)


@pytest.mark.parametrize("name", PAGES)
def test_every_page_opens_it(name, path, monkeypatch, errors_shown):
    monkeypatch.setitem(vars(server.HOSTING), "data", path)
    app = follow_link(name)
    assert app.selectbox(key="widget_source").value == f"study:{path.stem}"
    assert set(map(type, errors_shown)) <= {NotInStudyError}  # It holds no prices.
    lacks = show.plain(in_words(load_study(path).catalog.lacks))
    assert [each.value for each in (*app.error, *app.warning)] in ([], [lacks])
    assert bool(charts(app)) == (name != "data")


def test_its_ten_bars_give_no_half_life_and_no_difference_from_todays():
    """Moscow's older study read 2 minutes for 11, and differed clearly from its own prices."""
    older, today = STUDY.with_name("version-2.study"), efficiency.simulated_market(0, 4, 2).prices
    speed = efficiency.speed(older)
    assert speed.late_share.known and speed.half_life is None and "earlier release" in speed.reason
    found = efficiency.compare({"older": older, "today": today}, twins=0)
    differences = set(found.table().query("group == 'difference'")["measure"])
    assert "deficit" in differences and not differences & {"late_share", "carry_on"}
    assert any("do not compare" in each for each in found.warnings)
