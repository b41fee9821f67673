"""The program that ``batchmeans`` and ``python -m batchmeans`` start."""

import gc
import sys

from batchmeans.command import main


def run() -> None:
    """Run the command, and exit."""
    gc.freeze()  # not sweeping the imported modules at exit saves a fifth of a small job's time
    sys.exit(main())


if __name__ == "__main__":
    run()
