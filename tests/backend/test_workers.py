import os

import pytest

from morphquad_backend.errors import StationError
from morphquad_backend.workers.worker import Worker


def test_a_worker_has_low_priority_and_is_replaced_when_it_dies():
    worker = Worker(os.getpid, niceness=1)
    try:
        first = worker.run(os.getpid)
        assert worker.run(os.nice, 0) == min(os.nice(0) + 1, 19)
        with pytest.raises(StationError, match="stopped"):
            worker.run(os._exit, 1)
        assert worker.run(os.getpid) not in (first, os.getpid())
    finally:
        worker.close()
