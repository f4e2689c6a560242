"""Zstandard streams, which Python's own library reads only from version 3.14."""

import io
from typing import IO, Any

import pyarrow as pa


class _Borrowed(io.RawIOBase):
    """Arrow closes what it reads from, and the stream is needed again."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        return self._stream.read(size)


class ZstandardFile(io.BufferedIOBase):
    """Unpacks only as much as is asked for, and seeks only to its start."""

    def __init__(self, packed: IO[bytes]) -> None:
        self._packed = packed
        self.seek(0)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if offset or whence:
            raise io.UnsupportedOperation("seek")
        self._packed.seek(0)
        self._unpacked: Any = pa.CompressedInputStream(_Borrowed(self._packed), "zstd")
        return 0

    def read(self, size: int | None = -1) -> bytes:
        try:
            return bytes(self._unpacked.read(None if size == -1 else size))
        except OSError as error:  # as Arrow reports damage
            raise EOFError(error) from None
