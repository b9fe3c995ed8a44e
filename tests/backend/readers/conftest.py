from functools import cache

import pytest

from support.logs import WRITERS


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    """The made-up flight in a format, under a name that does not give the format away."""

    @cache
    def written(kind):
        path = tmp_path_factory.mktemp("log") / "flight"
        WRITERS[kind](path)
        return path

    return written
