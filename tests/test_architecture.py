"""Data flows one way, and only ``efficiency/ui`` and the pages know Streamlit."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "efficiency"
# What a folder may not import: the stages after it.
_LATER = ("charts", "ui", "cli", "pipeline", "analysis", "results", "workbench")
FORBIDDEN = {
    "data": ("filters", "entropy", "verdicts", *_LATER),
    "filters": ("entropy", "verdicts", *_LATER),
    "entropy": ("verdicts", *_LATER),
    "verdicts": _LATER,
    "charts": ("ui", "cli"),
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def importers(paths, *modules):
    starts = tuple(f"{module}." for module in modules)
    return {path for path in paths for name in imports(path) if f"{name}.".startswith(starts)}


def test_the_analysis_imports_no_streamlit():
    found = importers(PACKAGE.rglob("*.py"), "streamlit", "efficiency.ui")
    assert {path for path in found if path.parent.name != "ui"} == {PACKAGE / "cli" / "app.py"}


@pytest.mark.parametrize("stage", FORBIDDEN)
def test_a_stage_imports_no_later_one(stage):
    files = list((PACKAGE / stage).rglob("*.py"))
    assert files
    assert importers(files, *(f"efficiency.{later}" for later in FORBIDDEN[stage])) == set()


def test_pages_do_no_numerical_work():
    pages = list((PACKAGE.parent / "pages").glob("*.py"))
    assert pages
    assert importers(pages, "numpy", "scipy", "sklearn", "numba") == set()
