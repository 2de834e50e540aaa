"""Remakes the README's picture from a simulated project: `python -m scripts.readme_picture`.

It needs chromium and chromedriver on PATH, and looks best with the Inter font installed.
"""

import tempfile
from pathlib import Path

from monitor.web.links import Links
from monitor.web.views import repository_html
from tests.monitor.web.chromium import chromium, emulate
from tests.monitor.web.examples import with_code

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "repository-page.png"
WIDTH = 1160
BELOW_NEXT_RELEASE = "return document.querySelector('#next').getBoundingClientRect().bottom + 13"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        page = Path(folder, "page.html")
        page.write_text(repository_html(with_code("blocked"), Links(0)), "utf-8")
        emulate(browser, WIDTH)
        browser.get(page.as_uri())
        emulate(browser, WIDTH, height=int(browser.execute_script(BELOW_NEXT_RELEASE)), scale=1.25)
        PICTURE.write_bytes(browser.get_screenshot_as_png())


if __name__ == "__main__":
    main()
