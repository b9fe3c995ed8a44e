"""Decompresses a bag's chunk, or as much of it as a cut has left."""

import bz2
import io

import lz4.frame
import zstandard

from morphquad_backend.logs.log import LogError

MAX_CHUNK_BYTES = 1 << 30
_STEP = 1 << 20


def decompress(compression: str, data: bytes) -> bytes | None:
    """None if the data is damaged."""
    try:
        if compression in ("", "none"):
            return data
        if compression == "bz2":
            content = bz2.BZ2Decompressor().decompress(data, MAX_CHUNK_BYTES)
        elif compression == "lz4":
            content = _lz4(data)
        elif compression == "zstd":
            content = _zstd(data)
        else:
            return None
    except (OSError, RuntimeError, zstandard.ZstdError):
        return None
    if len(content) >= MAX_CHUNK_BYTES:
        raise LogError(f"a chunk of the log is over the limit of {MAX_CHUNK_BYTES >> 20} MB")
    return content


def _lz4(data: bytes) -> bytes:
    decompressor, content = lz4.frame.LZ4FrameDecompressor(), io.BytesIO()
    while content.write(decompressor.decompress(data, _STEP)) and not decompressor.eof:
        if content.tell() >= MAX_CHUNK_BYTES:
            break
        data = b""
    return content.getvalue()


def _zstd(data: bytes) -> bytes:
    content = io.BytesIO()
    with zstandard.ZstdDecompressor().stream_reader(data, read_across_frames=True) as reader:
        while content.tell() < MAX_CHUNK_BYTES and (piece := reader.read(_STEP)):
            content.write(piece)
    return content.getvalue()
