from contextlib import contextmanager

import pytest

import creditlib as cl


@pytest.fixture
def german():
    loans = cl.datasets.german()
    loans["previous"] = loans.history.isin(["paying on time", "repaid here"]).astype(int)
    loans["employed"] = (~loans.employment.isin(["unemployed", "under 1 year"])).astype(int)
    return loans


@pytest.fixture
def consumer():
    return cl.datasets.consumer_loans()


@pytest.fixture
def full_disk(monkeypatch):
    """As on a full disk, the system fails a write after so many bytes of any file."""
    resource = pytest.importorskip("resource")
    monkeypatch.setattr("sys.dont_write_bytecode", True)  # Python would keep a cut-off .pyc file

    @contextmanager
    def full_disk(room):
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    return full_disk
