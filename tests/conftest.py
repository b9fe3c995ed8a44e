import pytest

pytest.register_assert_rewrite("support")

from support.processes import station_in  # noqa: E402
from support.services import S3, Nats, Postgres  # noqa: E402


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


@pytest.fixture(scope="session")
def postgres(tmp_path_factory):
    """A test that stops it must start it again."""
    with Postgres(tmp_path_factory.mktemp("postgres")) as service:
        yield service


@pytest.fixture(scope="session")
def s3(tmp_path_factory):
    """A test that stops it must start it again."""
    with S3(tmp_path_factory.mktemp("s3")) as service:
        yield service


@pytest.fixture(scope="session")
def nats(tmp_path_factory):
    """A test that stops it must start it again."""
    with Nats(tmp_path_factory.mktemp("nats")) as service:
        yield service
