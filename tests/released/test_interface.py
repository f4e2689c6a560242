"""What the released user docs show still exists.

A name may leave these lists only with its upgrade step in CHANGELOG.md.
"""

import inspect
import io
import json
import re
from pathlib import Path

import pandas as pd
import pytest

import efficiency
from efficiency.analysis.validation.cases import CASES
from efficiency.cli import main
from efficiency.core.settings import Bar
from efficiency.ui import router
from efficiency.ui.link import params
from tests.downloads.provider import serve

RELEASED = json.loads(Path(__file__).with_name("interface-bab3269.json").read_text("utf-8"))
LINK = RELEASED["link"] | {"against": "before", "at": "2022-02-24", "fee": "1.0"}
LINK["same_months"] = "1"
READING = """hours zone market_zone stamp date_order decimal encoding separator sheet date_column
    time_column price_column volume_column ticker_column ticker zero_volume"""
PARAMETERS = {
    "analyze": "source settings",
    "distances": "source measure settings",
    "forecast": "source settings",
    "compare": "groups",
    "publish": "source path settings",
    "residuals": "source settings",
    "entropy_test": "values",
    "build_tree": "distances",
    "read_prices": "sources options",
    "prices_from_frame": "data ticker options",
    "simulated_market": "seed stocks months lag",
    "Settings": "alpha estimator staleness arma bar_minutes window draws seed weekends",
    "ReadOptions": f"{READING} bar_minutes",
    "OnlineVolatility": "alpha estimator staleness",
}

_PATHS = f"{READING.replace('_', '-')} interval"
_MONTHS = f"{_PATHS} bar-minutes weekends window from to jobs"
_METHOD = f"{_MONTHS} alpha estimator plain-ewma arma draws seed"
FLAGS = {
    "app": "data port host no-browser",
    "analyze": f"{_METHOD} format paper-only classic twins scheduler",
    "distances": f"{_METHOD} format measure per-pair-k",
    "forecast": f"{_MONTHS} format fee twins scheduler",
    "compare": f"{_METHOD} format at same-months fee twins scheduler",
    "report": f"{_METHOD} output fdr twins fee at against same-months",
    "publish": f"{_METHOD} output title description credit event twins scheduler",
    "inspect": f"{_PATHS} format",
    "download": "bars from to paper refresh dry-run format",
    "simulate": "paths seed jobs format",
    "validate": "months seed jobs lag sizes daily format",
}
COLUMNS = {
    "analyze . --twins 1": """ticker month k3 blocks3 entropy3 bound3 rate3 k4 blocks4
        entropy4 bound4 rate4 verdict top_block3 top_block4 success_filtered success_raw direction_p
        direction direction_reason borderline trades_filtered success_low_filtered
        success_high_filtered gain_filtered trades_raw success_low_raw success_high_raw gain_raw
        tick alpha arma simulated twins twins_inefficient twins_lowest_rate deficit twins_deficit
        vr2 vr5 vr10 vr20 vr2_z vr5_z vr10_z vr20_z vr_joint_p portmanteau portmanteau_p
        portmanteau_lags runs_z runs_p""",
    "distances .": "ticker SIM-COD SIM-FOX SIM-OAK SIM-OWL",
    "forecast .": """ticker month lag_z lag_p lag spread spread_basis late_share late_share_se
        carry_on carry_on_se trades gross_gain net_gain""",
    "inspect .": "ticker rows interval_seconds first last first_close last_close",
    "download moex FAKETINY --from 2020-01 --to 2020-01": """ticker status fetched already_stored
        without_data failed""",
    "compare . --at 2020-02-15 --twins 1": "measure group value low high p reason",
    "simulate --paths 1": "sigma staleness "
    + " ".join(
        f"{name}_{estimator}{end}"
        for name in ("mape_best", "mape_fixed", "mape_plain", "alpha", "zero_error", "deleted")
        for estimator in ("v1", "v2")
        for end in ("", "_low", "_high")
    ),
    "validate --months 1": """market planted rule months paper_inefficient paper_not_enough_data
        direction_predictable direction_cannot_tell""",
}


def missing(names, found):
    return [name for name in names.split() if name not in found]


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_function_keeps_its_parameters(name):
    assert missing(PARAMETERS[name], inspect.signature(getattr(efficiency, name)).parameters) == []


@pytest.mark.slow
def test_results_keep_their_attributes(price_folder, study_file, tmp_path):
    market = efficiency.simulated_market(stocks=3, months=1)
    distances, loaded = efficiency.distances(market.prices), efficiency.read_prices(price_folder)
    bars = efficiency.residuals(first := market.prices[0])
    closes = pd.Series(first.close, pd.DatetimeIndex(first.times))
    framed = efficiency.prices_from_frame(closes, "SIM", efficiency.ReadOptions(hours="moex"))
    results = [
        (
            efficiency.analyze(market.prices),
            "table degrees degree twins_degree over_time all_notes notes problems plot",
        ),
        (distances, "tickers matrix k noise support table notes problems plot"),
        (efficiency.forecast(market.prices), "table notes problems plot"),
        (efficiency.compare(study_file, at="2020-02"), "table finding notes plot"),
        (efficiency.publish(first, tmp_path / "a.study", twins=1), "path notes problems"),
        (bars, "ticker time return volatility residual removed"),
        (
            efficiency.entropy_test(bars["residual"]),
            "verdict rate p_value borderline observations table",
        ),
        (
            efficiency.build_tree(distances),
            "linkage leaves branches support firm_branches groups best_count silhouette agreement",
        ),
        (loaded, "reports prices notes problems"),
        (framed, "reports prices notes problems"),
        (loaded.prices[0], "ticker times close"),
        (market, "prices companies spells lags"),
        (efficiency.OnlineVolatility(), "update"),
    ]
    for result, names in results:
        assert [name for name in names.split() if not hasattr(result, name)] == []
    with pytest.raises(efficiency.EfficiencyError):
        efficiency.Settings(alpha=2)


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    found = re.findall(r"^  (?:-\w(?: \S+)?, )?--([a-z-]+)", capsys.readouterr().out, re.MULTILINE)
    assert missing(FLAGS[command], found) == []


@pytest.mark.slow_after(5)
@pytest.mark.parametrize("command", COLUMNS)
def test_a_table_keeps_its_columns(command, price_folder, capsys, monkeypatch):
    monkeypatch.chdir(price_folder)
    for name in ("alone", "lag"):
        monkeypatch.setitem(CASES, name, CASES[name][:1])
    with serve() as provider:
        for name, value in provider.environment.items():
            monkeypatch.setenv(name, value)
        assert main([*command.split(), "--format", "csv"]) == 0
    assert missing(COLUMNS[command], pd.read_csv(io.StringIO(capsys.readouterr().out))) == []


def test_links_keep_their_pages_and_parameters():
    assert {*RELEASED["pages"], "compare"} <= set(router.PAGES)
    ranges = RELEASED["link choices"] | RELEASED["link limits"]
    for link in (LINK, *({name: str(each)} for name in ranges for each in ranges[name])):
        values, notes = params.read_query(link)
        # A number of minutes is written back with its unit.
        bars = {"bars": Bar.of_minutes(int(link["bars"])).code} if "bars" in link else {}
        assert (params.write_query(values, values), notes) == (link | bars, [])


@pytest.mark.parametrize(
    ("arguments", "which"), [({}, ""), ({"stocks": 4, "months": 3, "lag": True}, " with a lag")]
)
def test_the_simulated_market_keeps_its_prices(arguments, which):
    sums = [each.close.sum() for each in efficiency.simulated_market(**arguments).prices]
    assert sums == pytest.approx(RELEASED[f"sums of the simulated prices{which}"], rel=1e-9)
