"""``python -m batchmeans`` runs the command."""

import sys

from batchmeans.command import main

if __name__ == "__main__":
    sys.exit(main())
