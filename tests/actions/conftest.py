import pytest


@pytest.fixture
def page_text(exported):
    """The source of a visualization's page, data included."""
    return lambda page: (exported(page) / "index.html").read_text(encoding="utf-8")
