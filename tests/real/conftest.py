from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real discs and reference tools, beside the checkout."""
    if not (SHARED / "discs" / "manifest.csv").is_file():
        pytest.skip("the real discs are not in ../shared; docs/results.md says where they were published")
    return SHARED
