"""The Lab's market, which its sliders build whatever market the sidebar has chosen."""

from dataclasses import replace
from typing import Any, NamedTuple

from efficiency.analysis.lab import SPAN, Experiment, run_experiment
from efficiency.core.settings import Period, Settings
from efficiency.present.sentences import span_code
from efficiency.prices.simulated import MarketModel
from efficiency.sources.catalog import About
from efficiency.ui.host.server import ENGINE, turn
from efficiency.ui.link import params, state

# The Lab has prices, so it can follow these even while a saved study is chosen.
SETTINGS: dict[str, params.Param[Any]] = {
    "estimator": params.ESTIMATOR,
    "staleness": params.STALENESS,
    "arma": params.ARMA,
}
_TITLE = "Simulated Lab"
SUBJECT = _TITLE, span_code(SPAN)


class Setup(NamedTuple):
    model: MarketModel
    seed: int
    settings: Settings
    lag: float

    def run(self) -> Experiment:
        with turn():
            return ENGINE.remember(self, lambda: run_experiment(*self))

    @property
    def about(self) -> About:
        model = self.model
        return About(
            _TITLE,
            f"staleness {model.staleness:.0%}, a tick of {model.tick:g} σ, a bounce of "
            f"{model.bounce} ticks, a planted pattern of {model.planted:.0%}, a lag of "
            f"{self.lag:.0%}, {model.volatility.upper()} volatility, and the seed {self.seed}.",
        )


def settings(of_market: Settings) -> Settings:
    asked = {name: state.get(param) for name, param in SETTINGS.items() if state.given(param)}
    return replace(of_market, **asked)


def chosen(of_market: Settings) -> Setup:
    model = MarketModel(
        volatility=state.get(params.LAB_VOLATILITY),
        staleness=state.get(params.LAB_STALENESS) / 100,
        tick=state.get(params.LAB_TICK),
        bounce=state.get(params.LAB_BOUNCE),
        planted=state.get(params.LAB_PATTERN) / 100,
    )
    used = replace(settings(of_market), bars=None, window=Period.MONTH)
    return Setup(model, state.get(params.LAB_SEED), used, state.get(params.LAB_LAG) / 100)
