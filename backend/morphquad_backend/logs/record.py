"""The vehicle's onboard record."""

from pathlib import Path

from morphquad_agent.recorder import RecordError, Recording, by_name
from morphquad_backend.logs.log import CUT_SHORT, Log, LogError, Progress
from morphquad_backend.logs.trace import trace_log


def read(path: Path, progress: Progress) -> Log:
    try:
        record = Recording(path)
    except RecordError as error:
        raise LogError(str(error).replace(str(path), "the file")) from None
    rows = record.read(0, record.count())
    with path.open("rb") as file:
        file.seek(-min(record.row_bytes, rows.nbytes), 2)
        is_torn = file.read() != rows[-1:].tobytes()
    columns = by_name(rows, record.header.columns)
    log = trace_log("record", columns, ["trace"], [CUT_SHORT] if is_torn else [])
    log.header, log.started_at = record.header, record.header.started_at
    return log
