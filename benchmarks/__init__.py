"""Speed and memory, measured beside the peers: `make bench`."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "chapters" / "_ext"))  # for its search for Chromium
