import pytest


def pytest_itemcollected(item):
    """Here, a warning that a test does not expect fails it."""
    item.add_marker(pytest.mark.filterwarnings("error"), append=False)
