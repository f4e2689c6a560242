"""``methods()``, and how to cite the software."""

import re
from pathlib import Path

import pytest

import efficiency
from efficiency import Settings
from efficiency.prices.simulated.daily import DailyModel, daily_prices
from efficiency.sources.study.finding import MOSCOW, SHIPPED


def digest(result):
    (found,) = re.findall("[0-9a-f]{64}", result.methods())
    return found


def test_it_names_the_parts_that_were_used_and_only_their_references():
    study = SHIPPED[MOSCOW]
    whole = efficiency.analyze(study, Settings(alpha=0.02), twins=2, fdr=True).methods()
    for fact in ("α = 0.02", "1 minute", "N = 275", "2 simulated twins", "held at 5%", "BIC"):
        assert fact in whole
    assert f"market-efficiency {efficiency.__version__}" in whole
    paper = efficiency.analyze(study, direction=False).methods()
    assert not re.search("twin|trader|Bonferroni|discovery", paper)
    assert re.findall(r"^(\w+)", paper.partition("\n\n")[2], re.M) == ["Grassberger", "Shternshis"]
    market = efficiency.forecast(study, fee=3).methods()
    assert "a fee of 3 basis" in market and "Roll (1984)." in market and "α" not in market


def test_distances_name_their_measure_and_their_bars():
    days = [daily_prices(DailyModel(), 3, n, f"S{n}") for n in range(2)]
    found = efficiency.distances(days, settings=Settings(alpha=0.1))
    for fact in ("daily closes of 2 tickers", "α = 0.1", f"length of {found.k[0, 1]},", "Kullback"):
        assert fact in found.methods()
    assert "intraday" not in found.methods() and digest(found) == digest(efficiency.forecast(days))
    assert "joint signs" in efficiency.distances(SHIPPED[MOSCOW], "comovement").methods()


def test_a_ranking_and_a_grid_name_what_was_tried():
    study = SHIPPED["moscow-2015"]
    ranked, grid = efficiency.rank(study, by="autocorrelation"), efficiency.robustness(study)
    assert "ranked by their autocorrelation" in ranked.methods()
    tried = grid.table()[["bar", "window"]].stack()
    assert {*tried} <= {*re.findall(r"\w+", grid.methods())}
    assert digest(ranked) == digest(grid)


def test_days_get_no_word_of_what_only_minutes_have():
    settings = Settings(estimator="sig2", staleness=False, draws=100, seed=4)
    text = efficiency.analyze(daily_prices(DailyModel(), 2), settings).methods()
    assert not re.search("ARMA|intraday|stale|Roll|other tickers", text)
    for fact in ("daily closes", "squared returns", "100 shuffled series (seed 4)", "simulated"):
        assert fact in text


@pytest.mark.slow
def test_prices_and_their_study_have_one_digest(price_folder, study_file):
    found = {
        digest(function(source))
        for source in (price_folder, study_file)
        for function in (efficiency.analyze, efficiency.forecast, efficiency.distances)
    }
    found |= {
        digest(efficiency.compare(s, at="2020-02", twins=0)) for s in (price_folder, study_file)
    }
    assert len(found) == 1
    assert digest(efficiency.forecast(price_folder / "SIM-OAK.csv")) not in found


def test_the_citation_has_this_version():
    text = (Path(__file__).parents[2] / "CITATION.cff").read_text("utf-8")
    assert f"\nversion: {efficiency.__version__}\n" in text
