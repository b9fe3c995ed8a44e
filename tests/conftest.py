import pytest

pytest.register_assert_rewrite("support")

from support.processes import station_in  # noqa: E402


@pytest.fixture
def station(tmp_path):
    """Nothing runs yet: call `up()`, or `serve()` and `add_agent()`."""
    with station_in(tmp_path) as station:
        yield station


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """A server with no vehicle, shared by a module's tests."""
    with station_in(tmp_path_factory.mktemp("server")) as station:
        yield station.serve()


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """`morphquad up` with its vehicle ready, at five times speed, shared by a module's tests."""
    with station_in(tmp_path_factory.mktemp("running")) as station:
        yield station.up(speed=5)
