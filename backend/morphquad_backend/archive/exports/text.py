"""CSV and TUM. Numbers are written with every digit, so that they read back exactly."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.csv

from morphquad_backend.archive.samples import Chunk, Samples, forward_filled, read

_TUM_ORDER = ("x", "y", "z", "qx", "qy", "qz", "qw")


def csv(samples: Samples, columns: Sequence[str]) -> Iterator[bytes]:
    yield ",".join(columns).encode() + b"\n"
    for chunk in read(samples, columns):
        yield _lines(chunk, columns, ",")


def tum(samples: Samples, prefix: str) -> Iterator[bytes]:
    """The format has no way to leave a value out, so rows without a whole pose are skipped."""
    columns = ["t", *(prefix + name for name in _TUM_ORDER)]
    for chunk in forward_filled(samples, columns, samples.span):
        if (whole := np.isfinite([chunk[name] for name in columns]).all(axis=0)).any():
            yield _lines({name: chunk[name][whole] for name in columns}, columns, " ")


def _lines(chunk: Chunk, columns: Sequence[str], delimiter: str) -> bytes:
    sink = pa.BufferOutputStream()
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=delimiter)
    pyarrow.csv.write_csv(pa.table({name: chunk[name] for name in columns}), sink, options)
    return bytes(sink.getvalue().to_pybytes())
