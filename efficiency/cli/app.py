"""``efficiency app``: the dashboard, on localhost unless told otherwise."""

import argparse
import importlib
import os
import threading
import time
from pathlib import Path

import efficiency
from efficiency.core.errors import SettingsError
from efficiency.ui.host.hosting import FROM_THE_COMMAND_LINE, ON_LOCALHOST, Hosting, is_loopback

_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data", type=Path, metavar="PATH", help="prices or studies: a folder, or one file"
    )
    parser.add_argument("--port", type=int, help="default: 8501, or the next free one")
    parser.add_argument("--host", default="localhost", help="0.0.0.0 serves other machines too")
    parser.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="also answer to this name, such as a proxy's; may be repeated",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(args: argparse.Namespace) -> int:
    if args.data:
        FROM_THE_COMMAND_LINE["EFFICIENCY_DATA"] = str(args.data.absolute())
    if is_loopback(args.host):
        FROM_THE_COMMAND_LINE[ON_LOCALHOST] = "on"
    if (path := Hosting.from_environment().data) and not path.is_dir():
        from efficiency.sources.study.finding import load_study, studies_at

        if studies_at(path):
            load_study(path)
        elif not path.is_file():
            raise SettingsError(f"{path} is not a folder, nor a file.")

    from streamlit.web.cli import main as streamlit

    flags = ["--server.address", args.host, "--browser.gatherUsageStats", "false"]
    flags += ["--server.port", str(args.port)] if args.port else []
    flags += ["--server.headless", "true"] if args.no_browser else []
    names = [*args.allow_host, *os.environ.get("STREAMLIT_SERVER_ALLOWED_HOSTS", "").split()]
    # Otherwise any web page could reach the app, by pointing a name of its own at this machine.
    if names or is_loopback(args.host):
        for name in dict.fromkeys([*_LOOPBACK_NAMES, args.host, *names]):
            flags += ["--server.allowedHosts", name]
    threading.Thread(target=_prepare_first_view, daemon=True).start()
    streamlit(["run", str(_entry_script()), *flags], prog_name="streamlit")
    return 0


def _entry_script() -> Path:
    """Inside the package when it came from a wheel, and beside it in a checkout."""
    package = Path(efficiency.__file__).parent
    installed = package / "_dashboard" / "app.py"
    return installed if installed.is_file() else package.parent / "app.py"


def _prepare_first_view() -> None:
    from streamlit import runtime

    importlib.import_module("efficiency.sources.study.finding")
    # The server's settings include Streamlit's secrets, and it knows where they are once it runs.
    while not runtime.exists():
        time.sleep(0.01)
    from efficiency.ui.markets.studies import prepare_first_view

    prepare_first_view()
    importlib.import_module("efficiency.ui.router")
