"""Saved missions and the examples, as one library. Every method blocks."""

from datetime import UTC, datetime
from uuid import uuid4

from sqlalchemy import Engine, insert, select, update

from morphquad_agent.protocol.messages import mission_hash
from morphquad_backend.errors import Conflict, NotFound
from morphquad_backend.library.drafts import Draft, copy_of, read_draft
from morphquad_backend.library.shipped import examples
from morphquad_backend.library.tables import MissionRow, VersionRow
from morphquad_backend.models.library import (
    MissionDocument,
    MissionListing,
    MissionVersion,
    VersionListing,
)
from morphquad_backend.workers.worker import Worker

_LISTINGS = select(
    MissionRow.id,
    MissionRow.version,
    MissionRow.archived,
    VersionRow.name,
    VersionRow.description,
    VersionRow.saved_at,
).join_from(
    MissionRow,
    VersionRow,
    (VersionRow.mission_id == MissionRow.id) & (VersionRow.version == MissionRow.version),
)
_VERSIONS = select(VersionRow.version, VersionRow.name, VersionRow.saved_at, VersionRow.hash)


class Library:
    """Saved missions with their versions, and the examples. `reader` parses texts for it."""

    def __init__(self, engine: Engine, reader: Worker) -> None:
        self._engine = engine
        self._reader = reader

    def search(self, query: str, archived: bool) -> list[MissionListing]:
        """The missions whose name and description hold every word."""
        words = query.casefold().split()
        matching = _LISTINGS.where(
            MissionRow.archived == archived,
            *(VersionRow.searchable.contains(word, autoescape=True) for word in words),
        )
        with self._engine.connect() as connection:
            rows = connection.execute(matching.order_by(VersionRow.saved_at.desc()))
            saved = [MissionListing(**row) for row in rows.mappings()]
        return saved + [
            MissionListing(**dict(example))
            for example in examples().values()
            if not archived and all(word in _searchable(example) for word in words)
        ]

    def get(self, mission_id: str) -> MissionDocument:
        if example := examples().get(mission_id):
            return example
        query = _LISTINGS.add_columns(VersionRow.text).where(MissionRow.id == mission_id)
        with self._engine.connect() as connection:
            if row := connection.execute(query).mappings().first():
                return MissionDocument(**row)
        raise NotFound(f"no mission {mission_id!r}")

    def create(self, text: str) -> MissionDocument:
        return self._add(self._reader.run(read_draft, text))

    def duplicate(self, mission_id: str) -> MissionDocument:
        original = self.get(mission_id)
        return self._add(self._reader.run(copy_of, original.text, original.name))

    def save(self, mission_id: str, text: str, base_version: int) -> MissionDocument:
        """Saving what is already the newest text adds nothing, so a request can be repeated."""
        current = self._editable(mission_id)
        draft = self._reader.run(read_draft, text, current.name)
        if draft.text == current.text:
            return current
        # One statement tests and advances the version, so only one of two savers can win.
        advance = update(MissionRow).filter_by(id=mission_id, version=base_version)
        with self._engine.begin() as connection:
            if connection.execute(advance.values(version=base_version + 1)).rowcount:
                row = _version_row(mission_id, base_version + 1, draft)
                connection.execute(insert(VersionRow), row)
                return MissionDocument.model_validate(dict(current) | row)
        newer = self.get(mission_id)
        raise SavedMeanwhile(
            f"this edit began from version {base_version}, but version {newer.version} has been "
            "saved since; nothing was overwritten",
            newer,
        )

    def set_archived(self, mission_id: str, archived: bool) -> MissionDocument:
        self._editable(mission_id)
        with self._engine.begin() as connection:
            connection.execute(update(MissionRow).filter_by(id=mission_id), {"archived": archived})
        return self.get(mission_id)

    def history(self, mission_id: str) -> list[VersionListing]:
        if self.get(mission_id).read_only:
            return [VersionListing(**dict(self.version(mission_id, 1)))]
        query = _VERSIONS.filter_by(mission_id=mission_id).order_by(VersionRow.version.desc())
        with self._engine.connect() as connection:
            return [VersionListing(**row) for row in connection.execute(query).mappings()]

    def version(self, mission_id: str, version: int) -> MissionVersion:
        if (example := examples().get(mission_id)) and version == example.version:
            return MissionVersion(**dict(example), hash=mission_hash(example.text))
        query = _VERSIONS.add_columns(VersionRow.text)
        with self._engine.connect() as connection:
            found = connection.execute(query.filter_by(mission_id=mission_id, version=version))
            if row := found.mappings().first():
                return MissionVersion(**row)
        raise NotFound(f"no version {version} of mission {mission_id!r}")

    def _editable(self, mission_id: str) -> MissionDocument:
        if (mission := self.get(mission_id)).read_only:
            raise Conflict(f"{mission.name} is an example and cannot change; duplicate it")
        return mission

    def _add(self, draft: Draft) -> MissionDocument:
        mission_id = uuid4().hex
        with self._engine.begin() as connection:
            connection.execute(insert(MissionRow).values(id=mission_id, version=1, archived=False))
            connection.execute(insert(VersionRow), _version_row(mission_id, 1, draft))
        return self.get(mission_id)


def _version_row(mission_id: str, version: int, draft: Draft) -> dict[str, object]:
    return vars(draft) | {
        "mission_id": mission_id,
        "version": version,
        "saved_at": datetime.now(UTC),
        "hash": mission_hash(draft.text),
        "searchable": _searchable(draft),
    }


def _searchable(mission: Draft | MissionListing) -> str:
    return f"{mission.name}\n{mission.description}".casefold()


class SavedMeanwhile(Conflict):
    """Someone else saved the mission first. `newer` is their version."""

    def __init__(self, message: str, newer: MissionDocument) -> None:
        super().__init__(message)
        self.newer = newer
