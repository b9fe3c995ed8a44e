"""Commands that copy the whole station to one file, and back."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from morphquad_backend.cli.options import DataOption
from morphquad_backend.cli.output import remark
from morphquad_backend.errors import StationError

if TYPE_CHECKING:
    from morphquad_backend.archive.backup.contents import Manifest

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The backup, a ZIP file.")]


def backup(file: FileArgument, data: DataOption = None) -> None:
    """Copy the flights, library, accounts and audit trail to a file. The server may be running."""
    from morphquad_backend.archive.backup.saving import back_up
    from morphquad_backend.cli.output import output_file
    from morphquad_backend.settings import load_settings

    settings = load_settings(data=data)
    if file.is_file() and settings.data.resolve() in file.resolve().parents:
        raise StationError(f"{file} is a file in the data folder; choose another name")
    usual = os.umask(0o077)  # It holds the passwords' hashes.
    try:
        with output_file(file) as target:
            manifest = back_up(settings, target)
    finally:
        os.umask(usual)
    _report("Backed up", manifest, file)


def restore(file: FileArgument, data: DataOption = None) -> None:
    """Fill an empty data folder or database from a backup. A station is never overwritten."""
    from morphquad_backend.archive.backup.restoring import restore as unpack
    from morphquad_backend.settings import load_settings

    _report("Restored", *unpack(file, load_settings(data=data)))


def _report(done: str, manifest: "Manifest", place: Path | str) -> None:
    for key in manifest.missing:
        remark(f"warning: {key} was missing from the station, so the backup lacks it")
    counts = (f"{name}: {manifest.rows.get(name, 0)}" for name in ("flights", "missions", "users"))
    remark(f"{done} the station to {place} ({', '.join(counts)})")
