import os
import shutil
from collections import Counter

import pytest

pytest_plugins = ["outside_data"]

# Tests run side by side, one to a core, where more threads only get in each other's way.
for name in ("OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM", "RAYON_NUM_THREADS"):
    os.environ.setdefault(name, "1")
# Many tests start the command, which would compile the whole package each time.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.fixture(scope="session")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if program is None:
        missing = pytest.fail if os.environ.get("CSTRD_NEED_BROWSER") else pytest.skip
        missing("there is no browser; install Chromium (apt install chromium) or Chrome")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program)
        yield browser
        browser.close()


def pytest_terminal_summary(terminalreporter):
    reasons = Counter(report.longrepr[2] for report in terminalreporter.stats.get("skipped", []))
    for reason, count in reasons.items():
        terminalreporter.write_line(f"Skipped {count}: {reason.removeprefix('Skipped: ')}")
    if not reasons:
        terminalreporter.write_line("Nothing was skipped.")
