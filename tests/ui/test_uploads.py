"""Files given to the Data page's uploader."""

import io
import json
import zipfile

import pytest
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager

from efficiency.serving.shelves import Shelves
from efficiency.serving.study.finding import SHIPPED
from efficiency.ui.markets import uploads
from tests.data.files.samples import bars, plain
from tests.ui.app import messages, open_page

PRICES = ("ALFA.csv", plain(bars()).encode(), "text/csv")
SECTORS = ("sectors.csv", "ticker\tsector\nALFA\tOil\n".encode("utf-16"), "text/csv")


def catalog_after(*batches):
    app = open_page("data")
    for files in batches:
        app.file_uploader[0].set_value(files).run()
        assert not app.exception
    return app.session_state["uploads"].catalog


@pytest.mark.parametrize("batches", [[[PRICES, SECTORS]], [[SECTORS], [PRICES]]])
def test_uploaded_sectors_are_used(batches):
    catalog = catalog_after(*batches)
    assert (list(catalog.stocks), catalog.sectors["ALFA"]) == (["ALFA"], "Oil")
    assert catalog.problems == catalog.remarks == ()


def test_uploads_survive_a_change_in_streamlits_file_manager(monkeypatch, caplog):
    monkeypatch.delattr(MemoryUploadedFileManager, "remove_file")
    assert list(catalog_after([PRICES]).stocks) == ["ALFA"]
    assert "keeps its copy" in caplog.text


def test_two_stocks_files_of_one_name_stay_apart():
    files = [
        ("data.csv", plain(bars(first=day)).encode(), "text/csv") for day in ("2021-03", "2021-04")
    ]
    assert list(catalog_after(files).stocks) == ["data", "upload 2"]


STUDY = ("Moscow <b>.Study", SHIPPED["moscow-2015"].read_bytes(), "application/octet-stream")


def upload(app, *files):
    app.file_uploader[0].set_value(list(files)).run()
    assert not app.exception
    return app


def forget(app):
    return next(each for each in app.button if each.label == "Forget my uploads").click().run()


def with_manifest(**changes):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(STUDY[1])) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == "manifest.json":
                content = json.dumps(json.loads(content) | changes)
            new.writestr(name, content, zipfile.ZIP_DEFLATED)
    return changed.getvalue()


def test_an_uploaded_study_is_shown_until_it_is_forgotten():
    app = upload(open_page("data"), PRICES, STUDY)
    assert app.session_state["market"] == "upload:Moscow <b>"
    assert "8 stocks" in app.header[0].value
    assert list(app.session_state["uploads"].files) == ["ALFA.csv"]
    assert not messages(forget(app))
    assert (app.session_state["market"], app.session_state["uploaded_studies"]) == ("upload", {})


def test_another_study_of_the_same_name_stays_apart():
    other = (STUDY[0], with_manifest(), STUDY[2])
    app = upload(upload(upload(open_page("data"), STUDY), other), other)
    assert list(app.session_state["uploaded_studies"]) == ["Moscow <b>", "upload 2/Moscow <b>"]
    assert app.session_state["market"] == "upload:upload 2/Moscow <b>"


@pytest.mark.parametrize(
    ("content", "limits", "said"),
    [
        (STUDY[1][:5000], {}, "*a*.study: It is not a saved study"),
        (with_manifest(version=999), {}, "999"),
        (STUDY[1], {"study_megabytes": 1}, "unpacked, it may take 1 MB"),
        (STUDY[1] + bytes(2**20), {"upload_megabytes": 1}, "together may take 1 MB"),
    ],
    ids=["damaged", "later", "too large unpacked", "too large"],
)
def test_a_refused_study_is_explained_and_nothing_is_added(hosting, content, limits, said):
    app = open_page("data")
    hosting(**limits)
    upload(app, PRICES, ("*a*.study", content, STUDY[2]))
    assert said in messages(app)
    assert "*a*" not in app.warning[0].value
    assert app.session_state["market"] == "simulated"
    assert not app.session_state["uploaded_studies"] and not app.session_state["uploads"].files


def test_a_visitors_studies_share_one_limit(hosting):
    hosting(study_megabytes=4)
    app = upload(open_page("data"), *((f"{name}.study", *STUDY[1:]) for name in "abc"))
    assert "your studies together may take 4 MB" in messages(app)


def test_studies_take_the_room_of_all_visitors_until_they_are_forgotten(monkeypatch):
    monkeypatch.setattr(uploads, "_SHELVES", Shelves(2, is_connected=lambda visitor: True))
    first, second = upload(open_page("data"), STUDY), open_page("data")
    assert "keeps 2 MB of all visitors' uploads" in messages(upload(second, STUDY))
    forget(first)
    assert list(upload(second, STUDY).session_state["uploaded_studies"]) == ["Moscow <b>"]


def test_uploads_can_be_turned_off(hosting):
    hosting(uploads=False)
    assert not open_page("data").file_uploader
