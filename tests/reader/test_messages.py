"""The options that the reader's messages name reach the pages as controls."""

import pickle

import pytest

from efficiency import reader as files
from efficiency.present.notes import all_in_words
from efficiency.present.reading_labels import can_be_corrected, merged_notes, without_flags
from tests.reader.samples import bars, load, only, plain, upload, written, zipped

ONE_DAY = written(bars(first="2021-03-04", days=1), "{t:%d/%m/%Y %H:%M},{c}", "time,close")


@pytest.mark.parametrize("content", [ONE_DAY, zipped({"a.csv": ONE_DAY})], ids=["text", "zip"])
def test_a_problem_names_flags_in_a_terminal_and_controls_on_a_page(content):
    (problem,) = pickle.loads(pickle.dumps(load(content).problems))
    assert str(problem).endswith("03-04 (--date-order dmy) or 2021-04-03 (--date-order mdy).")
    assert without_flags(problem).endswith("03-04 (“Day first”) or 2021-04-03 (“Month first”).")
    assert can_be_corrected(problem)


def test_a_users_name_that_looks_like_a_flag_stays():
    (problem,) = load("", "--zone").problems
    assert without_flags(problem) == "--zone: The file is empty."
    assert not can_be_corrected(problem)


def test_notes_keep_their_options_behind_the_names_of_files_and_tickers():
    odd = written(bars(first="2021-03-18"), "{t} IST,{c}", "time,--zone")
    _, report = only(files.read_prices([upload(plain(bars())), upload(odd, "SIM_2021.csv")]))
    notes = all_in_words(report.remarks)
    shown = merged_notes(notes, ["SIM"])
    assert "SIM: Trading hours: Moscow, 10:00-18:40 (--hours changes this)." in notes
    assert "SIM: Trading hours: Moscow, 10:00-18:40." in shown
    assert "SIM: 'SIM_2021.csv': Column '--zone' was taken for the price." in shown
    assert any(note.endswith("unless “Time zone of the stamps” is given.") for note in shown)


def test_apostrophes_hide_no_flag():
    said = "--zone.csv: A date's last price, {} 1440, is the file's ' --stamp'."
    assert without_flags(said.format("--interval")) == said.format("“Length of the bars”")
