import pytest


@pytest.fixture
def displayed(monkeypatch):
    """Everything sent to the notebook, as (object, metadata) pairs."""
    sent = []

    def display(*objects, metadata=None, **_):
        sent.extend((each, metadata) for each in objects)

    monkeypatch.setattr("IPython.display.display", display)
    # A DisplayHandle shows and updates through this one.
    monkeypatch.setattr("IPython.core.display_functions.display", display)
    monkeypatch.delenv("MCNOTES_BOOK", raising=False)
    return sent
