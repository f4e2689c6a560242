"""The dashboard without a browser."""

import json
from pathlib import Path

from streamlit.testing.v1 import AppTest

APP = Path(__file__).parents[2] / "app.py"
SMALL = {"sim_stocks": "4", "sim_months": "3"}


def open_page(name, **query):
    return follow_link(name, **SMALL | query)


def follow_link(name, **query):
    app = AppTest.from_file(APP, default_timeout=180)
    app.query_params.update(query)
    app.switch_page(f"pages/{name}.py").run()
    assert not app.exception
    return app


def messages(app):
    shown = [each.value for each in (*app.warning, *app.info, *app.error)]
    return " ".join(shown).replace("\\", "").replace("\u2060", "")


def charts(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def titles(app):
    return " | ".join(each.value for each in (*app.title, *app.header, *app.subheader)).replace(
        "\\", ""
    )


def prose(app):
    return " ".join(each.value for each in (*app.markdown, *app.caption)).replace("\\", "")
