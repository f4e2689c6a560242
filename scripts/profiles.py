"""The profiles that are kept beside the studies that ship."""

import json
from dataclasses import replace
from typing import Any

from efficiency.analysis.compare.profiles import delay_of, profile_of
from efficiency.analysis.entropy.rates import ALPHAS
from efficiency.analysis.intervals import Estimate
from efficiency.sources.comparing import Choice, measure_group
from efficiency.sources.study.finding import MOSCOW, SHIPPED, load_study
from efficiency.sources.study.manifest import alpha_key
from efficiency.sources.study.profiles import PATH

# One curve would describe neither of these periods.
_PERIODS = {
    MOSCOW: {
        "Moscow from 2018 to 2021": (None, "2021-12"),
        "Moscow in 2022, from March": ("2022-03", "2022-12"),
    }
}


def profile_fields(key: str) -> dict[str, Any]:
    """One study's part of the file, from the study itself."""
    study = load_study(SHIPPED[key])
    catalog, by_alpha = study.catalog, {}
    for alpha in ALPHAS:
        settings = replace(study.scope.settings, alpha=alpha)
        choice = Choice(catalog.about.title, study, settings, tuple(catalog.stocks))
        group = measure_group(choice, lambda *_: catalog.usual_twins, None)
        found = profile_of(group, ())
        paper = {name: _numbers(size) for name, size in found.paper.items()}
        by_alpha[alpha_key(alpha)] = [found.blocks, paper]
    delays = []
    for name, months in _PERIODS.get(key, {found.name: (None, None)}).items():
        own = delay_of(name, group.results.between(*months))
        curve = {seconds: _numbers(size) for seconds, size in own.arrived.items()}
        sizes = map(_numbers, (own.late_share, own.half_life))
        delays.append([name, own.months, own.signal, *sizes, curve])
    about = {"name": found.name, "credit": found.credit, "bar": found.bar.code}
    return about | {"delays": delays, "by_alpha": by_alpha}


def write_profiles() -> None:
    lines = (f"{json.dumps(key)}: {json.dumps(profile_fields(key))}" for key in SHIPPED)
    PATH.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def _numbers(size: Estimate) -> list[float]:
    ends = size.low, size.value, size.high
    return [round(each, 5) for each in ends] if size.error >= 0 else []
