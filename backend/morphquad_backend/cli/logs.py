"""Commands that read flight logs."""

import tarfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from morphquad_backend.cli import options
from morphquad_backend.cli.output import UNUSABLE_INPUT, complain, conclude, remark
from morphquad_backend.errors import StationError

if TYPE_CHECKING:
    from morphquad_backend.logs.log import Log


def analyze(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A log, or a ROS 2 bag's folder.")],
    reference: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Poses to use in place of the setpoints.")
    ] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Print the summary of a log. No server is needed."""
    flown = _read(log)
    if reference:
        from morphquad_backend.logs.reference import with_reference

        flown = with_reference(flown, _read(reference))

    from morphquad_backend.archive.conversion import summarize

    remark(f"Read as {flown.source_format}, from {', '.join(flown.sources)}")
    conclude(summarize(flown), as_json)


def _read(path: Path) -> "Log":
    from morphquad_backend.logs.formats import read_log

    try:
        return read_log(path)
    except StationError as error:
        raise StationError(f"{path}: {error}") from None


def import_logs(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Logs, or folders of ROS 2 bags.")
    ],
    server: options.ServerOption = None,
    data: options.DataOption = None,
    ca: options.CaOption = None,
) -> None:
    """Add logs to a server's archive, and print each flight's id."""
    from morphquad_backend.accounts.token import client_token
    from morphquad_backend.client import Client
    from morphquad_backend.settings import load_settings

    settings = load_settings(data=data, ca=ca)
    url, failed = options.server_url(server or settings.local_url), False
    with closing(Client(url, client_token(settings, url), settings.ca)) as station:
        limit = station.import_limit()
        for path in files:
            try:
                with _one_file(path, limit) as file:
                    job = station.import_log(file)
            except (StationError, OSError) as error:
                complain(f"{path}: {getattr(error, 'strerror', None) or error}")
                failed = True
                continue
            print(job.flight_id, flush=True)
            remark(f"{path}: {'already in the archive' if job.duplicate else 'imported'}")
            for warning in job.warnings:
                remark(f"  warning: {warning}")
    raise typer.Exit(UNUSABLE_INPUT if failed else 0)


@contextmanager
def _one_file(path: Path, limit: int) -> Iterator[Path]:
    """A bag's folder becomes a tar archive, which has the same bytes every time."""
    parts = sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]
    if sum(part.stat().st_size for part in parts) > limit:
        raise StationError(f"it is over the server's limit of {limit:,} bytes")
    if not path.is_dir():
        yield path
        return
    if not any(part.suffix in (".db3", ".mcap", ".zstd") for part in parts):
        raise StationError("the folder holds no ROS 2 bag; name the logs in it instead")
    with TemporaryDirectory() as scratch:
        packed = Path(scratch, f"{path.resolve().name}.tar")
        with tarfile.open(packed, "w") as archive:
            for part in parts:
                member = tarfile.TarInfo(part.name)
                member.size = part.stat().st_size
                with part.open("rb") as file:
                    archive.addfile(member, file)
        yield packed
