"""`python -m ik7core` is the `ik7` command."""

import sys

from ik7core.cli import main

if __name__ == "__main__":
    sys.exit(main())
