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


@pytest.fixture(scope="session")
def statuses():
    return {"default": "status", "bad": ["Charged Off", "Default"], "good": ["Fully Paid"]}


@pytest.fixture(scope="session")
def samples():
    loans = cl.simulate_portfolio(16_000, seed=0).drop(columns="true_pd")
    return cl.split(loans[~loans.status.isin(["Sold", "Cancelled"])], time="opened", at="2022-05")


@pytest.fixture(scope="session")
def fitted(samples, statuses):
    options = {"special": {"bureau_score": [-9, -8]}, "categorical": "branch", "shape": "auto"}
    return cl.scorecard(samples[0], **statuses, **options, select=True, held_out=samples[1])
