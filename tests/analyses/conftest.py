import pytest

import fishref


@pytest.fixture(scope="session")
def small_advice():
    """Gives the answer with few replicates and draws, for tests that need no precision."""

    def advise(stock, **keys):
        settings = fishref.AdviceSettings(replicates=32, uncertainty={"draws": 200}).updated(keys)
        return fishref.advise(stock, settings)

    return advise
