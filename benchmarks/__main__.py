"""Run the benchmarks that the docs quote, or those named: ``python -m benchmarks pipeline scale``.

``benchmarks.release`` needs the path of a checkout, and so is run by itself.
"""

import platform
import subprocess
import sys

QUOTED = (
    "pipeline",
    "verdict",
    "order_search",
    "reading",
    "forecast",
    "publish",
    "browser",
    "visitors",
    "memory",
)
NAMES = (*QUOTED, "windows", "scale", "daily", "speed")


def main() -> None:
    names = sys.argv[1:] or QUOTED
    if unknown := set(names) - set(NAMES):
        sys.exit(f"No such benchmark: {', '.join(sorted(unknown))}. There are {', '.join(NAMES)}.")
    print(f"Python {platform.python_version()} on {platform.platform()}")
    for name in names:
        print(f"\n== {name}", flush=True)
        # A process each, so that none inherits another's memory or warm caches.
        subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)


if __name__ == "__main__":
    main()
