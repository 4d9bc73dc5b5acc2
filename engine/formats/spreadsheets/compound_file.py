"""Reads one stream out of a compound file (MS-CFB), which is what holds an XLS workbook."""

import struct
from collections.abc import Sequence

_HEADER_BYTES, _ENTRY_BYTES, _SMALL_SECTOR_BYTES = 512, 128, 64
_SMALLEST_FULL_STREAM = 4096
# Higher numbers mark the end of a chain, or a sector that is free.
_LAST_SECTOR = 0xFFFFFFFA
_STREAM, _NO_ENTRY = 2, 0xFFFFFFFF


def read_stream(content: bytes, names: Sequence[str]) -> bytes:
    """Return the first of these streams that lies at the file's top level. A damaged file raises ValueError."""
    (shift,) = struct.unpack_from("<H", content, 30)
    if shift not in (9, 12):
        raise ValueError("unknown sector size")
    size = 1 << shift
    sectors = memoryview(content)[size:]
    table = _allocation_table(content, sectors, size)
    directory_start, _, _, small_table_start = struct.unpack_from("<4I", content, 48)
    directory = _chain(sectors, size, table, directory_start)
    streams = _top_streams(directory)
    entry = next((streams[name.lower()] for name in names if name.lower() in streams), None)
    if entry is None:
        raise ValueError(f"no stream {names[0]}")
    start, length = struct.unpack_from("<2I", entry, 116)
    if length >= _SMALLEST_FULL_STREAM:
        return _chain(sectors, size, table, start)[:length]
    small_sectors = _chain(sectors, size, table, struct.unpack_from("<I", directory, 116)[0])
    small_table = _numbers(_chain(sectors, size, table, small_table_start))
    return _chain(memoryview(small_sectors), _SMALL_SECTOR_BYTES, small_table, start)[:length]


def _numbers(data: bytes | memoryview) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _allocation_table(content: bytes, sectors: memoryview, size: int) -> tuple[int, ...]:
    """Return, for each sector, the next in its chain.

    The header lists the table's first sectors, and a chain lists the rest.
    """
    places, (more,) = list(_numbers(content[76:_HEADER_BYTES])), struct.unpack_from("<I", content, 68)
    needed = len(sectors) // size // (size // 4) + 1
    while more <= _LAST_SECTOR and len(places) < needed:
        *listed, more = _numbers(sectors[more * size : (more + 1) * size])
        if not listed:
            raise ValueError("the list of sectors is cut short")
        places += listed
    return _numbers(b"".join(sectors[place * size : (place + 1) * size] for place in places[:needed]))


def _chain(sectors: memoryview, size: int, table: Sequence[int], at: int) -> bytes:
    pieces: dict[int, memoryview] = {}
    while at <= _LAST_SECTOR:
        if at in pieces or at >= len(table):
            raise ValueError("a chain of sectors is broken")
        pieces[at], at = sectors[at * size : (at + 1) * size], table[at]
    return b"".join(pieces.values())


def _top_streams(directory: bytes) -> dict[str, bytes]:
    """Return the root's own streams, by lower-case name. An embedded workbook has one of the same name lower down."""
    streams, seen, waiting = {}, {_NO_ENTRY}, list(struct.unpack_from("<I", directory, 76))
    while waiting:
        if (at := waiting.pop()) in seen:
            continue
        seen.add(at)
        entry = directory[at * _ENTRY_BYTES : (at + 1) * _ENTRY_BYTES]
        kind, _, *siblings = struct.unpack_from("<BB2I", entry, 66)
        waiting += siblings
        if kind == _STREAM:
            streams[entry[:64].decode("utf-16-le", "replace").partition("\0")[0].lower()] = entry
    return streams
