"""Parquet with the trace's columns, as the archive exports it."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from morphquad_backend.logs.log import Log, LogError, Progress
from morphquad_backend.logs.trace import KNOWN, described, trace_log


def read(path: Path, progress: Progress) -> Log:
    try:
        file = pq.ParquetFile(path)
    except (pa.ArrowException, OSError):
        raise LogError(
            "the Parquet file is cut short or damaged, and cannot be read without its footer"
        ) from None
    with file:
        metadata = file.schema_arrow.metadata or {}
        names = [name for name in file.schema_arrow.names if name in KNOWN]
        columns = {}
        for name in names:
            columns[name] = np.asarray(file.read([name])[0].cast(pa.float64()).to_numpy())
            progress(len(columns) / len(names))
    log = trace_log("parquet", columns, ["trace"], [])
    return described(log, {key.decode(): value for key, value in metadata.items()})
