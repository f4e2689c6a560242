"""The package as users get it: from a wheel, from git, and as a hosted checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from efficiency.serving.study.finding import SHIPPED
from tests.browser import driver
from tests.support import skip_or_fail

ROOT = Path(__file__).parents[2]
PAGE_BACKGROUND_IN_THE_DARK_THEME = "rgb(17, 22, 29)"


@pytest.fixture
def clone(tmp_path):
    if not os.environ.get("EFFICIENCY_TEST_INSTALL"):
        skip_or_fail("installing takes minutes and a package index: set EFFICIENCY_TEST_INSTALL=1")
    subprocess.run(["git", "clone", "--quiet", ROOT, tmp_path / "clone"], check=True)
    yield tmp_path / "clone"
    shutil.rmtree(tmp_path / "venv", ignore_errors=True)


@pytest.mark.parametrize("route", ["wheel", "git", "requirements"])
def test_every_page_is_served_with_its_theme(route, clone, tmp_path, browser, price_folder):
    """EFFICIENCY_TEST_PYTHON chooses another interpreter for the new environment."""
    python = os.environ.get("EFFICIENCY_TEST_PYTHON", sys.executable)
    subprocess.run([python, "-m", "venv", tmp_path / "venv"], check=True)
    programs = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin")
    wanted = {"git": [f"git+{clone.as_uri()}"], "requirements": ["-r", clone / "requirements.txt"]}
    if route == "wheel":
        subprocess.run(
            [sys.executable, "-m", "build", "--outdir", tmp_path / "dist", clone], check=True
        )
        wanted[route] = list((tmp_path / "dist").glob("*.whl"))
    subprocess.run([programs / "pip", "install", "--quiet", *wanted[route]], check=True)

    if route == "requirements":
        command, folder = [programs / "streamlit", "run", "app.py", "--server.headless=true"], clone
        command += ["--server.address=localhost", "--server.port"]
    else:
        shutil.rmtree(clone)
        command, folder = [programs / "efficiency", "app", "--no-browser", "--port"], tmp_path
        table = subprocess.check_output(
            [command[0], "analyze", price_folder], cwd=folder, text=True
        )
        assert table.count("SIM-") == 12

    with driver.serve(command=command, cwd=folder) as server:
        for name in SHIPPED:
            page = driver.visit(browser, f"{server.url}/?source=study&study={name}")
            assert driver.parameters(page)["study"] == name and driver.traces(page, "map")
            assert page.evaluate("window.oneEntryPerPage")
            page.context.close()
        for name in reversed(driver.PAGES):
            page = driver.visit(browser, f"{server.url}/{name}", theme="dark")
            assert driver.errors(page) == []
            assert "Next: " in driver.text(page)
            background = page.get_by_test_id("stApp").evaluate(
                "app => getComputedStyle(app).backgroundColor"
            )
            assert background == PAGE_BACKGROUND_IN_THE_DARK_THEME
            page.context.close()
