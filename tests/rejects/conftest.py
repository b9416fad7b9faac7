import numpy as np
import pytest


@pytest.fixture
def censored(consumer):
    """Every second bad loan and every tenth good loan is rejected."""
    row = np.arange(len(consumer))
    consumer["accepted"] = np.where(consumer.default == 1, row % 2, row % 10) != 0
    return consumer.assign(default=consumer.default.where(consumer.accepted))
