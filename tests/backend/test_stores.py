"""The file store, each server's own folder, and what a server answers while a store is away."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from io import BytesIO

import pytest

from morphquad_agent.protocol.messages import Batch, FlightClosed
from morphquad_backend.errors import StationError, Unavailable
from morphquad_backend.storage import s3 as client
from morphquad_backend.storage.files import put
from morphquad_backend.storage.s3 import FileCache
from support.archives import add_flight, archive_on
from support.processes import HOP, frozen, station_in
from support.records import SUMMARY, make_header, make_rows
from support.services import team_stores

WELL = {"database": None, "files": None}


@pytest.fixture(autouse=True)
def no_second_attempt(monkeypatch):
    monkeypatch.setattr(client, "ATTEMPTS", 1)


@contextmanager
def away(service):
    service.stop()
    try:
        yield
    finally:
        service.start()


@pytest.mark.both_stores
def test_a_file_is_stored_whole_or_not_at_all(opened, new_stores, tmp_path):
    env = new_stores()
    files, elsewhere = opened(tmp_path, env).files, opened(tmp_path, env).files
    put(files, "flights/a", BytesIO(b"first"))
    for key in ("flights/a", "flights/b"):
        with pytest.raises(ZeroDivisionError), files.writing(key) as path:
            path.write_bytes(b"torn")
            raise ZeroDivisionError
    with elsewhere.open("flights/a") as file:
        assert (file.seek(2), file.read()) == (2, b"rst")
    files.remove("flights/a")
    files.remove("flights/a")
    for key in ("flights/a", "flights/b"):
        assert not files.exists(key)
        with pytest.raises(FileNotFoundError):
            files.open(key)


def test_an_upload_that_loses_a_part_leaves_no_object(opened, s3, tmp_path):
    env = s3.new_bucket()
    env["MORPHQUAD_S3_URL"] += "/a/prefix/"
    files, elsewhere = opened(tmp_path, env).files, opened(tmp_path, env).files
    content = os.urandom(client.BLOCK_BYTES + 1000)

    real = files._s3

    class Interrupted:
        """The store is away for the first block, and is back before the stream closes."""

        def open_output_stream(self, path):
            self._stream = real.open_output_stream(path)
            self.write, self.flush = self._stream.write, self._stream.flush
            s3.stop()
            return self

        def close(self):
            s3.start()
            self._stream.close()

    files._s3 = Interrupted()
    with pytest.raises(Unavailable):
        put(files, "big", BytesIO(content))
    assert not elsewhere.exists("big")
    files._s3 = real
    put(files, "big", BytesIO(content))
    with elsewhere.open("big") as file:
        assert file.read() == content


@pytest.mark.parametrize(
    "change, message",
    [
        ({"SECRET_KEY": "hunter2"}, "access is denied; check MORPHQUAD_S3_ACCESS_KEY"),
        ({"ACCESS_KEY": None}, "needs MORPHQUAD_S3_ACCESS_KEY"),
        ({"URL": "http://127.0.0.1:{port}"}, "must look like"),
        ({"URL": "http://key:hunter2@127.0.0.1:{port}/lab"}, "must look like"),
        ({"URL": "http://127.0.0.1:{port}/lab/../other"}, "must look like"),
        ({"URL": "s3://127.0.0.1:{port}/lab"}, "must look like"),
    ],
)
def test_wrong_settings_of_s3_are_explained_at_the_start(opened, s3, tmp_path, change, message):
    wrong = {f"MORPHQUAD_S3_{k}": v and v.format(port=s3.port) for k, v in change.items()}
    with pytest.raises(StationError, match=message) as refusal:
        opened(tmp_path, s3.new_bucket() | wrong)
    assert "hunter2" not in str(refusal.value)


def test_a_lost_bucket_is_an_outage_and_not_a_missing_file(opened, s3, tmp_path):
    stores = opened(tmp_path, s3.new_bucket())
    stores.files._bucket = stores.files._root = "lost"
    with pytest.raises(Unavailable):
        stores.files.open("flights/a")
    assert stores.problems()["files"]


def test_the_cache_fetches_once_and_drops_what_was_used_longest_ago(tmp_path):
    cache, fetched = FileCache(tmp_path / "cache", max_bytes=25), []

    def read(key):
        with cache.open(key, lambda path: fetched.append(key) or path.write_text(key * 10)) as file:
            return file.read()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(read, "aaaa")) == {b"a" * 10}
    assert [read(key)[:1] for key in "bacab"] == [b"b", b"a", b"c", b"a", b"b"]
    assert fetched == list("abcb") and len(list((tmp_path / "cache").iterdir())) == 2
    assert read("long") == b"long" * 10


def test_servers_that_share_a_data_folder_take_the_first_free_place_in_it(opened, tmp_path):
    team = {"MORPHQUAD_NATS_URL": "unused"}
    first, second = opened(tmp_path, team), opened(tmp_path, team)
    assert (first.scratch, second.scratch) == (tmp_path / "servers/1", tmp_path / "servers/2")
    first.close()
    assert opened(tmp_path, team).scratch == first.scratch
    assert opened(tmp_path).scratch == tmp_path


def test_a_store_that_hangs_is_reported_without_waiting_for_it(opened, s3, tmp_path):
    stores = opened(tmp_path, s3.new_bucket())
    with frozen(s3):
        assert stores.problems() == {"database": None, "files": "no answer in 2 s"}
    assert stores.problems() == WELL


@pytest.mark.parametrize("lost", ["database", "files"])
def test_a_flight_arrives_through_an_outage_and_is_archived_after_it(
    opened, postgres, s3, tmp_path, lost
):
    stores = opened(tmp_path, team_stores(postgres, s3))
    archive, header, rows = archive_on(stores), make_header(), make_rows(20)
    closed = FlightClosed(flight_id=header.id, rows=20, summary=SUMMARY)
    archive.begin(header)
    with away(postgres if lost == "database" else s3):
        assert [name for name, problem in stores.problems().items() if problem] == [lost]
        assert archive.append(Batch(header.id, 0, rows.tobytes())).rows == 20
        assert archive.read(header.id, lambda samples: samples.count) == 20
        with pytest.raises(Unavailable):
            archive.finish(closed)
        if lost == "database":
            # Once the copy has stopped growing, another server may have the whole flight.
            os.utime(next(tmp_path.rglob("*.mqrec")), (0, 0))
            with pytest.raises(Unavailable):
                archive.read(header.id, lambda samples: samples.count)
            with pytest.raises(Unavailable):
                archive.begin(header)
    assert archive.begin(header).rows == 20
    assert archive.finish(closed).samples == 20
    assert stores.problems() == WELL


def test_routes_answer_503_while_a_store_is_away_and_recover(opened, postgres, s3, tmp_path):
    with station_in(tmp_path, team_stores(postgres, s3)) as server:
        server.serve().get("/flights")
        flight_id = add_flight(archive_on(opened(server.data, server.env)), make_rows(20))
        files = [f"/api/flights/{flight_id}/{part}" for part in ("series", "export/csv")]
        tables = ["/api/flights", "/api/missions", "/api/users", "/api/audit", "/api/rehearsals/a"]

        def statuses(paths):
            return {server.http.get(path).status_code for path in paths}

        with away(s3):
            assert (statuses(files), statuses(["/api/flights"])) == ({503}, {200})
        with away(postgres):
            assert (statuses(files + tables), statuses(["/api/vehicles"])) == ({503}, {200})
            assert server.http.post("/api/missions", json={"text": HOP}).status_code == 503
            assert server.http.delete(f"/api/flights/{flight_id}").status_code == 503
            signing_in = server.http.post("/api/session", json={"name": "a", "password": "b"})
            assert signing_in.status_code == 503 and "127.0.0.1" not in signing_in.text
        assert statuses(files + tables[:-1]) == {200}
        entry = server.get("/audit")[0]
        assert (entry["action"], entry["result"]) == ("delete_flight", "unknown")
    assert postgres.password not in server.server.log() and s3.password not in server.server.log()
