"""Run all benchmarks, or those named: ``python -m benchmarks pipeline browser``."""

import platform
import subprocess
import sys

NAMES = (
    "pipeline",
    "verdict",
    "windows",
    "order_search",
    "scale",
    "daily",
    "reading",
    "forecast",
    "browser",
    "visitors",
    "memory",
)


def main() -> None:
    names = sys.argv[1:] or NAMES
    if unknown := set(names) - set(NAMES):
        sys.exit(f"No such benchmark: {', '.join(sorted(unknown))}. There are {', '.join(NAMES)}.")
    print(f"Python {platform.python_version()} on {platform.platform()}")
    for name in names:
        print(f"\n== {name}", flush=True)
        # A process each, so that none inherits another's memory or warm caches.
        subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)


if __name__ == "__main__":
    main()
