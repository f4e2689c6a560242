import pytest

from efficiency.core.errors import SettingsError
from efficiency.core.messages import Note
from efficiency.core.settings import ONE_MINUTE, Bar
from efficiency.present.notes import in_words
from efficiency.prices.common_bar import common_bar


def test_equal_bars_need_no_note():
    assert common_bar({"A": Bar(300), "B": Bar(300)}) == (Bar(300), ())


@pytest.mark.parametrize(("short", "long", "common"), [(1, 5, 5), (10, 15, 30), (1, 60, 60)])
def test_the_common_bar_is_the_shortest_that_all_can_make(short, long, common):
    bar, (note,) = common_bar({"FINE": Bar.of_minutes(short), "COARSE": Bar.of_minutes(long)})
    assert bar.minutes == common
    assert note == Note("common_bar", {"minutes": common, "tickers": ["COARSE"], "own": long})
    assert f"bars of {Bar.of_minutes(common)}," in in_words(note) and "COARSE" in in_words(note)


def test_the_note_names_only_a_few_of_many():
    (note,) = common_bar({"FINE": ONE_MINUTE} | dict.fromkeys("ABCDEFG", Bar(300)))[1]
    assert "A, B, C, D, E, … last 5" in in_words(note)


def test_bars_with_no_common_length_within_an_hour_are_refused():
    with pytest.raises(SettingsError, match="bars of 7 minutes, 10 minutes"):
        common_bar({"A": Bar(420), "B": Bar(600)})
