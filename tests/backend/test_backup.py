import json
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pytest

from morphquad_backend.accounts.audit import Audit
from morphquad_backend.archive.backup import restoring
from morphquad_backend.archive.backup.restoring import restore
from morphquad_backend.archive.backup.saving import back_up
from morphquad_backend.database.writer import Writer
from morphquad_backend.errors import StationError
from support.archives import archive_on, contents, settings_for
from support.releases import assert_holds
from support.services import team_stores

RELEASED = Path(__file__).parents[1] / "released" / "0.1"
BACKUP = RELEASED / "backup.zip"
with ZipFile(BACKUP) as _zipped:
    ENTRIES = {name: _zipped.read(name) for name in _zipped.namelist()}
FILES = {name.removeprefix("files/"): ENTRIES[name] for name in ENTRIES if "files/" in name}


def changed(**entries):
    with ZipFile(file := BytesIO(), "w") as zipped:
        for name, content in (ENTRIES | entries).items():
            if content is not None:
                zipped.writestr(name, content)
    return file.getvalue()


def manifest_with(**fields):
    return changed(**{"manifest.json": json.dumps(json.loads(ENTRIES["manifest.json"]) | fields)})


def test_a_released_lab_moves_through_every_kind_of_stores_and_back(opened, postgres, s3, tmp_path):
    only_database = {"MORPHQUAD_DATABASE_URL": postgres.new_database()}
    source, flight = BACKUP, json.loads((RELEASED / "flight.json").read_text())
    for number, env in enumerate([team_stores(postgres, s3), s3.new_bucket(), only_database, {}]):
        settings = settings_for(tmp_path / str(number), env)
        restore(source, settings)
        stores = opened(settings.data, env)
        rows, files = contents(stores)
        assert files == FILES
        for name in (name for name in ENTRIES if name.startswith("tables/")):
            then = sorted(ENTRIES[name].decode().splitlines())
            assert_holds([*map(json.loads, rows[Path(name).stem])], [*map(json.loads, then)])
        found = archive_on(stores).flight(flight["id"]).model_dump(mode="json")
        assert_holds(found, flight)
        with (source := tmp_path / f"{number}.zip").open("wb") as target:
            assert back_up(settings, target).missing == []
    assert {path.name for path in settings.data.iterdir()} == {"archive", "rehearsals"}
    assert len(list((settings.data / "archive" / "flights").iterdir())) == 1


@pytest.mark.both_stores
def test_a_restore_takes_an_empty_station_and_never_one_in_use(opened, new_stores, tmp_path):
    env = new_stores()
    stores, settings = opened(tmp_path, env), settings_for(tmp_path, env)
    entry = {"id": 1, "at": "2026-01-02T03:04:05", "who": "a\0", "action": "", "result": "refused"}
    lines = json.dumps(entry | {"details": {"speed": float("nan")}})
    (file := tmp_path / "lab.zip").write_bytes(changed(**{"tables/audit.jsonl": lines}))
    restore(file, settings)
    audit = Audit(stores.engine, writer := Writer(stores.engine))
    audit.record("pilot", "later")
    writer.flush(60)
    assert [(e.id, e.details) for e in audit.newest_first(5)] == [(2, {}), (1, {"speed": None})]
    before = contents(stores)
    with pytest.raises(StationError, match="never overwrites"):
        restore(BACKUP, settings)
    assert contents(stores) == before


@pytest.mark.both_stores
def test_a_restore_that_is_cut_short_leaves_nothing_and_can_be_repeated(
    opened, new_stores, tmp_path, monkeypatch
):
    env, insert = new_stores(), restoring.insert
    stores, settings = opened(tmp_path, env), settings_for(tmp_path, env)
    empty = contents(stores)

    def interrupted(table):
        if table.name == "mission_versions" and all(map(stores.files.exists, FILES)):
            raise KeyboardInterrupt
        return insert(table)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(restoring, "insert", interrupted)
        restore(BACKUP, settings)
    assert contents(stores) == empty and not any(map(stores.files.exists, FILES))
    restore(BACKUP, settings)
    assert contents(stores)[1] == FILES


@pytest.mark.parametrize(
    "make, message",
    [
        (bytes, "damaged"),
        (lambda: changed()[:-100], "damaged"),
        (lambda: changed().replace(b"PAR1", b"PAR2", 1), "checksum"),
        (lambda: changed(**{f"files/{next(iter(FILES))}": None}), "damaged"),
        (lambda: changed(**{"tables/users.jsonl": "[1]"}), "damaged"),
        (lambda: changed(**{"tables/users.jsonl": '{"name": "a"}'}), "cannot restore the tables"),
        (lambda: manifest_with(files=["../token"]), "names the file"),
        (lambda: manifest_with(revision="9999"), "lab.zip was written by a newer version"),
        (lambda: manifest_with(format=2), "backup format 2"),
    ],
)
def test_a_bad_backup_is_refused_before_anything_is_made(tmp_path, make, message):
    (file := tmp_path / "lab.zip").write_bytes(make())
    with pytest.raises(StationError, match=message):
        restore(file, settings_for(tmp_path / "never"))
    assert not list((tmp_path / "never").glob("*"))


@pytest.mark.both_stores
def test_a_place_without_a_station_is_not_backed_up(new_stores, tmp_path):
    with pytest.raises(StationError, match=r"holds no station|does not exist"):
        back_up(settings_for(tmp_path, new_stores()), BytesIO())
