"""The files that a page offers, without a browser."""

import io
from contextlib import contextmanager
from unittest import mock

import pandas as pd
import streamlit as st


class Offered(dict):
    """What makes each file, by its name."""

    def name(self, ending):
        (found,) = (name for name in self if name.endswith(f"_{ending}"))
        return found

    def text(self, ending):
        return self[self.name(ending)]()

    def table(self, ending):
        return pd.read_csv(io.BytesIO(self.text(f"{ending}.csv")), dtype={"block": str})


@contextmanager
def offered():
    files, button = Offered(), st.download_button

    def record(label, data, file_name, **more):
        files[file_name] = data
        return button(label, data, file_name=file_name, **more)

    with mock.patch.object(st, "download_button", record):
        yield files


def unfold(app, key):
    app.session_state[f"folded_{key}"] = True
    assert not app.run().exception
    return app
