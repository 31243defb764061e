"""Find a Chromium for the PDF and the browser tests. As a script, exit with 0 if there is one."""

import os
import shutil

NAMES = ("chromium", "google-chrome", "google-chrome-stable", "chromium-browser")
# Without these, Chromium calls its maker's servers at every start.
QUIET_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def find_chromium() -> str | None:
    """The program named by the variable CHROMIUM, or else the first found on the PATH."""
    names = [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else NAMES
    return next(filter(None, map(shutil.which, names)), None)


if __name__ == "__main__":
    raise SystemExit(find_chromium() is None)
