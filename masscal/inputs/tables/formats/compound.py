"""The streams of a compound file ([MS-CFB]), which is the container of XLS and of encrypted XLSX."""

from collections.abc import Sequence
from struct import unpack, unpack_from

_END = 0xFFFFFFFA  # sector numbers from here up are marks
_ENTRY = 128
_MINI_SECTOR = 64
_MINI_STREAM = 4096


def _numbers(data: bytes) -> tuple[int, ...]:
    return unpack(f"<{len(data) // 4}I", data)


def _chain(data: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    pieces: dict[int, bytes] = {}
    while sector < _END:
        if sector in pieces or sector * size >= len(data):
            raise ValueError("broken chain of sectors")
        pieces[sector] = data[sector * size : (sector + 1) * size]
        sector = table[sector]
    return b"".join(pieces.values())


def read_streams(data: bytes, names: Sequence[str]) -> dict[str, bytes]:
    """Those of the named streams that the file has."""
    (shift,) = unpack_from("<H", data, 30)
    directories, tables, directory, _, _, mini_table, mini_tables, more, extra = unpack_from("<9I", data, 40)
    if shift not in (9, 12) or max(directories, tables, mini_tables, extra) << shift > len(data):
        raise ValueError("impossible header")
    size = 1 << shift
    body = data[size:]
    index = list(_numbers(data[76:512]))
    while more < _END:
        *entries, more = _numbers(body[more * size : (more + 1) * size])
        index += entries
        if len(index) > len(data) // 4:
            raise ValueError("endless index")
    index = [sector for sector in index if sector < _END]
    if len(index) * size > len(body) or any(sector * size >= len(body) for sector in index):
        raise ValueError("impossible index")
    table = _numbers(b"".join(body[sector * size : (sector + 1) * size] for sector in index))
    listing = _chain(body, size, table, directory)
    small = _chain(body, size, table, unpack_from("<I", listing, 116)[0])
    small_table = _numbers(_chain(body, size, table, mini_table)) if mini_tables else ()
    streams: dict[str, bytes] = {}
    for offset in range(0, len(listing), _ENTRY):
        name = listing[offset : offset + 64].decode("utf-16-le", errors="replace").partition("\0")[0]
        start, length = unpack_from("<2I", listing, offset + 116)
        if name in names and name not in streams:
            if length < _MINI_STREAM:
                content = _chain(small, _MINI_SECTOR, small_table, start)
            else:
                content = _chain(body, size, table, start)
            if len(content) < length:
                raise ValueError("stream cut short")
            streams[name] = content[:length]
    return streams
