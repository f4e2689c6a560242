"""Files given to the Data page's uploader."""

import pytest
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager

from tests.data.files.samples import bars, plain
from tests.ui.test_page_messages import open_page

PRICES = ("ALFA.csv", plain(bars()).encode(), "text/csv")
SECTORS = ("sectors.csv", "ticker\tsector\nALFA\tOil\n".encode("utf-16"), "text/csv")


def catalog_after(*uploads):
    app = open_page("data")
    for files in uploads:
        app.file_uploader[0].set_value(files).run()
        assert not app.exception
    return app.session_state["uploads"].catalog


@pytest.mark.parametrize("uploads", [[[PRICES, SECTORS]], [[SECTORS], [PRICES]]])
def test_uploaded_sectors_are_used(uploads):
    catalog = catalog_after(*uploads)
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
