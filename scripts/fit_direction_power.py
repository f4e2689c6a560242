"""Print the factors of efficiency/verdicts/direction_power.py (about a CPU-minute).

The rule is planted in simulated markets with random frictions, and whether the direction test
finds it is regressed on what each window itself shows.
"""

import numpy as np
from statsmodels.api import Logit

from efficiency.data.simulated import MarketModel, simulate_prices
from efficiency.filters.pipeline import filter_stock
from efficiency.settings import Settings
from efficiency.verdicts.direction import FEWEST_MOVES, judge_direction, reversal
from efficiency.verdicts.direction_patterns import facts_of, stretch_scores
from efficiency.verdicts.direction_power import PLANTED, PowerTerms

MARKETS, MONTHS, WINDOWS = 1000, 6, 12
SHORTEST, LONGEST = 200, 45_000


def random_market(random: np.random.Generator) -> MarketModel:
    tick = float(np.exp(random.uniform(np.log(0.05), np.log(2.5))))
    spread, staleness, untraded = random.uniform(0, (2, 0.5, 0.4)) * (
        random.random(3) < (0.75, 0.5, 0.5)
    )
    return MarketModel(
        tick=tick,
        bounce=min(spread / tick, 10),
        staleness=staleness,
        untraded=untraded,
        heavy_tails=random.random() < 0.4,
        planted=PLANTED,
    )


def main() -> None:
    random, terms, found = np.random.default_rng(0), [], []
    for seed in range(MARKETS):
        prices = simulate_prices(random_market(random), MONTHS, seed).prices
        filtered = filter_stock(prices, Settings(arma=(0, 0)))
        lengths = np.exp(random.uniform(np.log(SHORTEST), np.log(LONGEST), WINDOWS))
        for length in lengths.astype(int):
            start = int(random.integers(filtered.residuals.size - length))
            window = filtered.window("", slice(start, start + length))
            result = judge_direction(window)
            if (moves := result.observations) >= FEWEST_MOVES:
                scores = stretch_scores(facts_of(window.returns[~np.isnan(window.returns)]))
                terms.append(
                    (1, *PowerTerms.of(window.returns, reversal(scores, moves)).regressors)
                )
                found.append(bool(result.rejected))
    print(tuple(Logit(found, terms).fit(disp=False).params.round(2).tolist()))


if __name__ == "__main__":
    main()
