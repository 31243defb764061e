"""Open a page as a reader would, and list what is wrong with it."""

import threading
from contextlib import contextmanager, suppress
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup

PHONE = {"width": 360, "height": 740}
SHORT_PHONE = {"width": 390, "height": 664}  # what the browser's own bars leave of the screen
DESKTOP = {"width": 1265, "height": 900}  # a 1280 px window, less its scroll bar
PATIENCE_MS = 180_000  # for a busy machine
INSPECT = Path(__file__).with_name("inspect.js").read_text(encoding="utf-8")
CLIPPED = """() => [...document.querySelectorAll("article pre, .cell_output, .cell_output div")]
  .filter((box) => box.scrollWidth > box.clientWidth + 1)
  .filter((box) => getComputedStyle(box).overflowX !== "visible")
  .map((box) => box.innerText.split("\\n").sort((a, b) => b.length - a.length)[0])"""

OPEN_FOLDS = """async () => {
  document.querySelectorAll("article details").forEach((fold) => (fold.open = true));
  document.querySelectorAll(".toggle-hidden").forEach((f) => f.classList.remove("toggle-hidden"));
  document.getAnimations().forEach((animation) => animation.cancel());
  await document.fonts.ready;
}"""
# The source of each formula that passes the edge of its box or of the screen. A table may scroll.
CUT_FORMULAS = """() => [...(window.MathJax?.startup?.document.math ?? [])]
  .filter(({ display, typesetRoot: box }) => display
    ? box.scrollWidth > box.clientWidth + 1
    : !box.closest("table") && box.firstChild.getBoundingClientRect().right > innerWidth)
  .map(({ math }) => math.replace(/\\s+/g, " ").trim().slice(0, 120))"""


class _QuietHandler(SimpleHTTPRequestHandler):
    def handle(self):
        with suppress(ConnectionError):  # a tab may close during a download
            super().handle()

    def log_message(self, *args):
        pass


@contextmanager
def serve(folder):
    """Serve a folder on loopback, and yield its address."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_QuietHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


@contextmanager
def watched_page(browser, base, **options):
    """Yield a page and the list of its errors. Requests outside `base` are listed, never sent."""
    problems = []

    def refuse(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    def on_console(message):
        if message.type == "error":
            problems.append(f"console error: {message.text} ({message.location['url']})")

    with browser.new_context(**options) as context:
        context.route(lambda url: not url.startswith(base), refuse)
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.on("console", on_console)
        page.on("pageerror", lambda error: problems.append(f"console error: {error}"))
        yield page, problems


def wait_for_maths(page):
    page.evaluate(
        "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
    )


def audit(browser, folder, base, path):
    """The problems of the page at `path` in `folder`, which is served at `base`."""
    with watched_page(browser, base, viewport=PHONE) as (page, problems):
        page.goto(base + path)
        wait_for_maths(page)
        problems += page.evaluate(INSPECT)
        page.set_viewport_size(SHORT_PHONE)
        page.evaluate(OPEN_FOLDS)
        problems += [f"wide formula: {source}" for source in page.evaluate(CUT_FORMULAS)]
        page.set_viewport_size(DESKTOP)
        page.evaluate("document.getAnimations().forEach((animation) => animation.cancel())")
        problems += [f"clipped: {line}" for line in page.evaluate(CLIPPED)]
        links = page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)")
    inside = {link.removeprefix(base) for link in links if link.startswith(base)}
    return problems + [f"broken link: {link}" for link in inside if not _exists(folder, link)]


def _exists(folder, link):
    parts = urlsplit(link)
    file = folder / unquote(parts.path)
    return file.is_file() and (not parts.fragment or unquote(parts.fragment) in _anchors(file))


@cache
def _anchors(file):
    return {tag["id"] for tag in BeautifulSoup(file.read_bytes(), "html.parser").select("[id]")}
