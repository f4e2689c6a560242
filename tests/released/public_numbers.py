"""All that the public functions give for a study, as tables. It runs under every release."""

from itertools import combinations

import pandas as pd

import efficiency

MEASURES = (("comovement", False), ("kl", False), ("kl", True))


def public_tables(study, alphas, added=None):
    """``added`` is the one note, on what the study lacks, that a later release may add."""

    def said(notes, problems):
        return [*(note for note in notes if note != added), *map(str, problems)]

    by_alpha = {alpha: _at(study, efficiency.Settings(alpha=alpha), said) for alpha in alphas}
    forecast = efficiency.forecast(study)
    return stacked(by_alpha) | {
        "forecast": forecast.table(),
        "forecast remarks": pd.DataFrame({"text": said(forecast.notes, forecast.problems)}),
    }


def stacked(by_alpha):
    """One table of each name, with the α in its first column."""
    return {
        name: pd.concat(
            {alpha: pd.DataFrame(tables[name]) for alpha, tables in by_alpha.items()}, names=["at"]
        ).reset_index("at")
        for name in next(iter(by_alpha.values()))
    }


def _at(study, settings, said):
    analysis = efficiency.analyze(study, settings, twins=1)
    tables = {
        "analyze": analysis.table(),
        "degrees": analysis.degrees(),
        "degree": [
            {"alphabet": size, "own": analysis.degree(size), "twins": analysis.twins_degree(size)}
            for size in (None, 3, 4)
        ],
        "remarks": {"text": said(analysis.all_notes(), analysis.problems)},
        "distances": [],
        "distance remarks": [],
        "branches": [],
    }
    for measure, per_pair_k in MEASURES:
        found = efficiency.distances(study, measure, settings, per_pair_k=per_pair_k)
        tree, kind = efficiency.build_tree(found), {"measure": measure, "per_pair_k": per_pair_k}
        tables["distance remarks"] += [kind | {"text": " ".join(said(found.notes, found.problems))}]
        tables["distances"] += [
            kind
            | {"pair": f"{found.tickers[i]} {found.tickers[j]}"}
            | {name: getattr(found, name)[i, j] for name in ("matrix", "k", "noise")}
            for i, j in combinations(range(len(found.tickers)), 2)
        ]
        tables["branches"] += [
            kind | {"branch": " ".join(branch), "height": height, "support": support}
            for branch, height, support in zip(
                tree.branches, tree.linkage[:, 2], tree.support, strict=True
            )
        ]
    return tables
