"""``python -m efficiency`` does the same as ``efficiency``."""

import sys

from efficiency.cli import main

if __name__ == "__main__":
    sys.exit(main())
