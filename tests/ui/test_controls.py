"""A control, the value in use and the link agree, whatever a browser reports."""

import shutil

import pytest

import efficiency
from efficiency.present.sentences import window_name
from efficiency.sources.study.finding import MOSCOW, NEW_YORK
from efficiency.ui.router import PAGES
from tests.ui.app import (
    control,
    follow_link,
    go,
    link_of,
    messages,
    open_page,
    press,
    titles,
)


def month_of(app):
    month = control(app, "month").value
    assert link_of(app)["month"] == month and f" in {window_name(month)}" in titles(app)
    return month


def test_the_month_stays_when_alpha_or_the_stock_changes():
    app = follow_link("stock", source="study", study=MOSCOW)
    first = month_of(app)
    for alpha in (0.07, 0.1):
        assert month_of(control(app, "alpha_kept").set_value(alpha).run()) == first
    stock = link_of(app)["stock"]
    assert month_of(control(app, "stock").select_index(1).run()) == first
    assert link_of(app)["stock"] != stock


def defaults_and_values(app):
    """What a browser shows if it has missed every run before the last, and what it should."""
    pairs = [(each.proto.default[0], each.value) for each in app.slider]
    pairs += [(each.proto.default, each.value) for each in (*app.toggle, *app.number_input)]
    pairs += [(each.proto.default, each.index or 0) for each in app.selectbox]
    pairs += [([*each.proto.default], [*each.indices]) for each in app.multiselect]
    for each in app.select_slider:
        values = each.value if isinstance(each.value, tuple) else [each.value]
        pairs.append(([each.options[int(i)] for i in each.proto.default], [*map(str, values)]))
    return [default for default, _ in pairs], [value for _, value in pairs]


@pytest.mark.parametrize(
    ("name", "query"),
    [
        ("lab", {"alpha": "0.02", "lab_tick": "1", "arma": "1,0", "from": "2020-02"}),
        ("clusters", {"source": "study", "study": NEW_YORK, "per_pair_k": "1"}),
        ("stock", {"stock": "SIM-OWL", "compare": "SIM-FOX", "cost": "3", "placebo": "1"}),
    ],
)
def test_a_control_that_is_drawn_late_has_nothing_wrong_to_report(name, query):
    app = open_page(name, **query)
    tickers = control(app, "tickers")
    app.session_state["folded_settings"] = True
    defaults, values = defaults_and_values(tickers.unselect(tickers.value[0]).run())
    assert len(values) > 10 and defaults == values


def test_what_a_browser_reports_of_a_control_that_has_moved_on_does_not_count():
    app = follow_link("data", source="study", study=MOSCOW)
    control(app, "year").select("2020")
    behind = app._tree.get_widget_states()
    app.run()
    assert link_of(app)["from"] == "2020-01"
    app._run(behind)  # A second click, before the new months have arrived.
    assert control(app, "months.*").value == ("2020-01", "2020-12")
    assert (link_of(app)["from"], control(app, "year").value) == ("2020-01", "2020")


def test_a_choice_can_be_taken_back():
    app = open_page("stock", arma="1,0", cost="3")
    control(app, "arma").select_index(0).run()
    assert not {"arma", "cost"} & set(link_of(press(app, "Use the spread")))
    assert control(app, "cost").value is None


def test_the_nearest_alpha_that_a_study_has_stays():
    app = follow_link("data", source="study", alpha="0.06")
    assert link_of(app)["alpha"] == link_of(go(app, "paper"))["alpha"] == "0.07"


@pytest.fixture(scope="module", params=[0.103, 0.9, "best"])
def published(request, price_folder, tmp_path_factory):
    path = tmp_path_factory.mktemp("published") / "mine.study"
    files = sorted(price_folder.iterdir())[:3]
    efficiency.publish(files, path, efficiency.Settings(alpha=request.param), title="Mine", twins=1)
    return path, request.param


@pytest.mark.slow
def test_a_study_opens_as_it_was_published_also_after_a_reload(published, hosting):
    path, alpha = published
    hosting(data=path)
    app = follow_link("overview", **link_of(follow_link("data", study=MOSCOW)))
    control(app, "source").select("study:mine").run()
    for shown in (app, follow_link("overview"), follow_link("overview", **link_of(app))):
        assert (control(shown, "alpha_kept").value, link_of(shown)["alpha"]) == (alpha, str(alpha))
        assert f"flags {round(9 * efficiency.analyze(path).degree())} of 9 cases" in titles(shown)
        assert messages(shown) == ""
    for name in PAGES:
        assert link_of(go(app, name))["alpha"] == str(alpha)
    control(app, "source").select("simulated").run()
    assert (link_of(app)["alpha"], messages(app)) == ("0.05", "")


@pytest.mark.slow
def test_the_visitors_alpha_comes_along_to_another_study(published, hosting):
    hosting(data=published[0])
    app = follow_link("data", study=MOSCOW, alpha="0.02")
    assert link_of(control(app, "source").select("study:mine").run())["alpha"] == "0.02"


@pytest.mark.parametrize("alpha", ["best", "0.9"])
def test_prices_keep_to_the_sliders_range(alpha):
    app = open_page("data", alpha=alpha)
    assert f"alpha “{alpha}” cannot be used" in messages(app) and link_of(app)["alpha"] == "0.05"


def test_a_view_keeps_its_study_when_another_is_added(study_file, tmp_path, hosting):
    shutil.copy(study_file, tmp_path / "mine.study")
    hosting(data=tmp_path)
    app = follow_link("data")
    shutil.copy(study_file, tmp_path / "aaa.study")
    assert link_of(app.run())["study"] == "mine"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "change",
    [
        lambda app: control(app, "source").select(f"study:{NEW_YORK}"),
        lambda app: control(app, "tickers").unselect("SBER"),
        lambda app: control(app, "year").select("2019"),
    ],
    ids=["market", "stocks", "months"],
)
def test_a_reload_finds_no_fault_with_the_apps_own_link(change):
    app = go(follow_link("stock", study=MOSCOW, stock="SBER", month="2021-03"), "data")
    reloaded = follow_link("data", **link_of(change(app).run()))
    assert not reloaded.warning and not go(reloaded, "stock").warning


def test_a_run_that_comes_with_an_outdated_link_undoes_nothing():
    app = follow_link("overview", source="study")
    before = link_of(app)
    control(app, "year").select("2020").run()
    app.query_params = before
    assert link_of(app.run())["from"] == "2020-01"
    assert link_of(go(app, "stock", before))["from"] == before["from"]
