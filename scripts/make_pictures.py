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
from efficiency.sources.study.world import shipped_world
from tests.browser import driver

DOCS = Path(__file__).parents[1] / "docs"
_STYLE = """
body { width: 1040px; margin: 0; padding: 12px; font: 16px/1.35 sans-serif; color: #1b2430; }
main { display: grid; grid-template-columns: repeat(var(--charts), 1fr); gap: 40px; }
figure { min-width: 0; margin: 0; }
h1 { font-size: 24px; margin: 0 0 4px; } p { color: #566170; margin: 0 0 14px; }
"""


class Picture(NamedTuple):
    """Its charts stand side by side, each under its own title unless it is the only one."""

    title: str
    subtitle: str
    charts: list[Chart]


def world_picture() -> Picture:
    found, results = shipped_world()
    maps = [world.world_map(found, d, None, {}, short_credit(results.credit)) for d in (THEN, NOW)]
    return Picture(world.headline(found)[0], maps[-1].subtitle, maps)


# Each is saved as docs/NAME.png.
PICTURES: dict[str, Callable[[], Picture]] = {"world": world_picture}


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
