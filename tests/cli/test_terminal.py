"""The command line on a real pseudo-terminal."""

import os
import re
import subprocess
import sys

import pytest

from efficiency.cli import main
from efficiency.prices.simulated import market_stock
from tests.support import write_finam

pty = pytest.importorskip("pty", reason="this system has no pseudo-terminals")


def on_terminal(*arguments, width):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "efficiency", *map(str, arguments)]
    environment = os.environ | {"COLUMNS": str(width), "TERM": "xterm", "PYTHONUTF8": "1"}
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        try:
            while more := os.read(ours, 4096):
                shown += more
        except OSError:
            pass  # Linux reports the end of a terminal as an error.
    os.close(ours)
    return re.sub(r"\x1b\[[\d;?]*[A-Za-z]", "", shown.decode())


@pytest.mark.slow
def test_a_table_fits_the_width_and_loses_no_cell(tmp_path, capsys):
    path = write_finam(market_stock(1, months=2), tmp_path / "a.csv", "[bold]A")
    shown = on_terminal("analyze", path, width=60)
    main(["analyze", str(path)])
    assert set(capsys.readouterr().out.split()) <= set(shown.split())
    rows = [line for line in shown.splitlines() if re.match(r"\[bold]A +2020-01 ", line)]
    assert len(rows) > 1
    assert max(map(len, rows)) <= 60
    assert re.search(r"Analysing prices .* left", shown)
