import pytest
from outside_data import SHARED


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference tools, beside the checkout. Without it, nothing here runs."""
    return SHARED
