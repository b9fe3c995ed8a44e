from contextlib import ExitStack, closing

import pytest

pytest.register_assert_rewrite("support")

from support import forking, processes  # noqa: E402
from support.processes import station_in  # noqa: E402
from support.services import S3, Nats, Postgres, team_stores  # noqa: E402


def pytest_configure(config):
    processes.launch = forking.Forked
    config.addinivalue_line("markers", "both_stores: runs again on PostgreSQL and S3")
    config.addinivalue_line("markers", "embedded_only: is excepted from its module's both_stores")


def pytest_generate_tests(metafunc):
    marked = metafunc.definition.get_closest_marker
    if marked("both_stores") and "new_stores" in metafunc.fixturenames:
        kinds = ["sqlite"] if marked("embedded_only") else ["sqlite", "postgres"]
        metafunc.parametrize("new_stores", kinds, indirect=True, scope="module")


@pytest.fixture(scope="module")
def new_stores(request):
    """Each call gives the variables that name an empty database and file store."""
    if getattr(request, "param", "sqlite") == "sqlite":
        return dict
    postgres, s3 = request.getfixturevalue("postgres"), request.getfixturevalue("s3")
    return lambda: team_stores(postgres, s3)


@pytest.fixture
def opened():
    """Opens the stores of a data folder and variables, until the test ends."""
    from support.archives import stores_in

    with ExitStack() as stack:
        yield lambda data, env=None: stack.enter_context(closing(stores_in(data, env)))


@pytest.fixture
def stores(opened, new_stores, tmp_path):
    return opened(tmp_path, new_stores())


@pytest.fixture
def station(tmp_path):
    """Nothing runs yet: call `up()`, or `serve()` and `add_agent()`."""
    with station_in(tmp_path) as station:
        yield station


@pytest.fixture(scope="module")
def server(tmp_path_factory, new_stores):
    """A server with no vehicle, shared by a module's tests."""
    with station_in(tmp_path_factory.mktemp("server"), new_stores()) as station:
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
