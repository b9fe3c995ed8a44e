"""ROS 2 bags: a folder, a tar archive of one, or a single SQLite file."""

import re
import shutil
import sqlite3
import tarfile
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from morphquad_backend.logs import mcap
from morphquad_backend.logs.compression import decompress
from morphquad_backend.logs.log import CUT_SHORT, DAMAGED, Log, LogError, Progress
from morphquad_backend.logs.ros_topics import Sink, Topics

_SQLITE, _ZSTD = b"SQLite format 3\0", b"\x28\xb5\x2f\xfd"


def read(path: Path, progress: Progress) -> Log:
    topics = Topics()
    with ExitStack() as stack:
        if path.is_file() and not _head(path).startswith(_SQLITE):
            folder = Path(stack.enter_context(TemporaryDirectory()))
            _unpack(path, folder, topics)
            path = folder
        parts = _parts(path, topics) if path.is_dir() else [path]
        for index, part in enumerate(parts):

            def report(share: float, done: int = index) -> None:
                progress((done + share) / len(parts))

            if _head(part).startswith(_SQLITE):
                _read_database(part, topics, report)
            else:
                mcap.scan(part, topics, report)
    return topics.log("ros2")


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(100)


def _unpack(path: Path, folder: Path, topics: Topics) -> None:
    try:
        with tarfile.open(path, "r:") as archive:
            for member in archive:
                plain = member.isfile() and not member.issparse()
                if not (plain and (source := archive.extractfile(member))):
                    continue
                if (target := folder / Path(member.name).name).exists():
                    raise LogError(f"the archive holds {target.name} twice; send one bag at a time")
                with target.open("wb") as file:
                    shutil.copyfileobj(source, file)
    except tarfile.TarError:
        topics.warn(CUT_SHORT)


def _parts(folder: Path, topics: Topics) -> list[Path]:
    files = [each for each in folder.iterdir() if each.is_file()]
    parts = [each for each in files if _head(each).startswith((_SQLITE, mcap.MAGIC))]
    if not parts:
        packed = any(_head(each).startswith(_ZSTD) for each in files)
        advice = "; unpack its files with `zstd -d`" if packed else ""
        raise LogError(f"the folder holds no ROS 2 bag (.db3 or .mcap files){advice}")
    if len({re.sub(r"_\d+$", "", each.stem) for each in parts}) > 1:
        raise LogError("the folder holds several recordings; name one of its files")
    with suppress(OSError):
        listed = (folder / "metadata.yaml").read_text(errors="replace")
        names = set(re.findall(r"([^\s/\"']+\.(?:db3|mcap))\b", listed))
        if len(names) > len(parts):
            topics.warn(
                f"The bag is incomplete: only {len(parts)} of its {len(names)} files are here."
            )
    return sorted(parts, key=lambda each: (len(each.name), each.name))


def _read_database(path: Path, topics: Topics, progress: Progress) -> None:
    head, journal = _head(path), path.with_name(f"{path.name}-wal")
    page_bytes = int.from_bytes(head[16:18], "big")
    declared = (65536 if page_bytes == 1 else page_bytes) * int.from_bytes(head[28:32], "big")
    is_cut = len(head) < 100 or path.stat().st_size < declared
    if is_cut:
        topics.warn(CUT_SHORT)
    with ExitStack() as stack:
        address = f"{path.resolve().as_uri()}?immutable=1"
        if journal.is_file() and journal.stat().st_size:
            # SQLite writes in order to replay a journal, so it gets a copy.
            scratch = stack.enter_context(TemporaryDirectory())
            shutil.copyfile(journal, Path(scratch, journal.name))
            address = Path(shutil.copyfile(path, Path(scratch, path.name))).as_uri()
            topics.warn("The recorder did not close the bag, so it may be incomplete.")
        database = stack.enter_context(closing(sqlite3.connect(address, uri=True)))
        try:
            # Without this, SQLite refuses a file that is shorter than its header says.
            database.execute("PRAGMA writable_schema = ON")
            _read_messages(database, topics, progress, path.stat().st_size)
        except (sqlite3.DatabaseError, TypeError, ValueError):
            topics.warn(CUT_SHORT if is_cut else DAMAGED)


def _read_messages(
    database: sqlite3.Connection, topics: Topics, progress: Progress, size: int
) -> None:
    query = "SELECT name FROM sqlite_master WHERE type = 'table'"
    tables = {name for [name] in database.execute(query)}
    if not tables >= {"topics", "messages"}:
        raise LogError("this SQLite database is not a ROS 2 bag")
    definitions = {}
    if "message_definitions" in tables:
        query = "SELECT topic_type, encoding, encoded_message_definition FROM message_definitions"
        definitions = {row[0]: row[1:] for row in database.execute(query)}
    sinks: dict[int, Sink | None] = {
        topic_id: topics.subscribe(name, kind, *definitions.get(kind, ("", "")))
        for topic_id, name, kind in database.execute("SELECT id, name, type FROM topics").fetchall()
    }
    wanted = ", ".join(str(int(topic_id)) for topic_id, sink in sinks.items() if sink)
    # In the table's own order, so that a cut loses only the end.
    query = f"""SELECT topic_id, timestamp, length(data), iif(topic_id IN ({wanted}), data, NULL)
        FROM messages NOT INDEXED"""
    done = 0
    for topic_id, recorded, length, data in database.execute(query):
        done += length
        progress(done / size)
        if sink := sinks.get(topic_id):
            sink(recorded, (decompress("zstd", data) or b"") if data[:4] == _ZSTD else data)
