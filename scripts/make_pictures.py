"""Draw the README's pictures from the shipped studies: python -m scripts.make_pictures [NAME...]"""

import sys
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import NamedTuple

from plotly.offline import get_plotlyjs

from efficiency.analysis.world import NOW, THEN
from efficiency.present import world
from efficiency.present.charts.style import Chart, short_credit
from efficiency.present.compare.profiles import markets_chart
from efficiency.sources.study.finding import MOSCOW
from efficiency.sources.study.profiles import shipped_profiles
from efficiency.sources.study.world import shipped_world
from tests.browser import driver

DOCS = Path(__file__).parents[1] / "docs"
_STYLE = """
body { width: 1040px; margin: 0; padding: 12px; font: 16px/1.35 sans-serif; color: #1b2430; }
main { display: grid; grid-template-columns: repeat(var(--charts), 1fr); gap: 40px; }
figure { min-width: 0; margin: 0; }
h1 { font-size: 24px; margin: 0 0 4px; } p { color: #566170; margin: 0 0 14px; }
"""
_SHOWN = MOSCOW, "new-york-2013", "mumbai-2021", "crypto-2013-2019"
# The corner of each curve's label that touches its start, in the order of their half-lives.
_LABELS = [("left", "top")] * 2 + [("right", "bottom"), ("right", "top"), ("right", "top")]


class Picture(NamedTuple):
    """Its charts stand side by side, each under its own title unless it is the only one."""

    title: str
    subtitle: str
    charts: list[Chart]


def world_picture() -> Picture:
    found, results = shipped_world()
    maps = [world.world_map(found, d, None, {}, short_credit(results.credit)) for d in (THEN, NOW)]
    return Picture(world.headline(found)[0], maps[-1].subtitle, maps)


def markets_picture() -> Picture:
    """Without the markets that would crowd it, which the Compare page has."""
    profiles = [each for each in shipped_profiles(0.05) if each.key in _SHOWN]
    chart = markets_chart(profiles)
    curves = [trace for trace in chart.figure.data if trace.customdata]
    for curve, (across, down) in zip(curves, _LABELS, strict=True):
        chart.figure.add_annotation(
            **{"x": curve.x[0], "y": curve.y[0], "xanchor": across, "yanchor": down},
            **{"align": across, "showarrow": False, "borderpad": 5},
            text=curve.name.replace("</b>: ", "</b><br>"),
            font={"color": curve.line.color},
        )
    chart.figure.update_layout(height=420, font={"size": 14}, showlegend=False)
    subtitle = "In an efficient market, all of a move arrives at once. Shaded: 95% intervals."
    return Picture("How long does a market take to catch up?", subtitle, [chart])


# Each is saved as docs/NAME.png.
PICTURES: dict[str, Callable[[], Picture]] = {"world": world_picture, "markets": markets_picture}


def as_html(picture: Picture) -> str:
    def figure(chart: Chart) -> str:
        caption = f"<b>{escape(chart.title)}</b>" if len(picture.charts) > 1 else ""
        chart.figure.update_layout(font={"family": "sans-serif", "color": "#1b2430"})
        drawn = chart.figure.to_html({"staticPlot": True}, include_plotlyjs=False, full_html=False)
        return f"<figure>{caption}{drawn}</figure>"

    figures = "".join(map(figure, picture.charts))
    return (
        f"<!doctype html><style>{_STYLE}</style><script>{get_plotlyjs()}</script>"
        f"<h1>{escape(picture.title)}</h1><p>{escape(picture.subtitle)}</p>"
        f"<main style='--charts: {len(picture.charts)}'>{figures}</main>"
    )


if __name__ == "__main__":
    with driver.chromium() as browser:
        for name in sys.argv[1:] or PICTURES:
            page, path = browser.new_page(device_scale_factor=1.25), DOCS / f"{name}.png"
            page.set_content(as_html(PICTURES[name]()), wait_until="networkidle")
            page.locator("body").screenshot(path=path)
            print(f"{path.name}: {path.stat().st_size:,} bytes")
