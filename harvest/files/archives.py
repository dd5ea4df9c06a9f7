"""Zip files, which workbooks are too, opened within the limits."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from harvest.errors import refuse
from harvest.files import limits


@contextmanager
def open_zip(data: bytes, label: str) -> Iterator[zipfile.ZipFile]:
    """Reading stops at a member's declared size, so a false size cannot get past the limit."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise refuse("is an old .xls workbook or has a password; save it as .xlsx without one", label)
    limits.require_within(data.count(b"PK\x01\x02"), limits.MOST_ZIP_MEMBERS, "files inside", label)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            unpacked = sum(member.file_size for member in members)
            limits.require_within(unpacked, limits.MOST_UNPACKED_BYTES, "bytes when unpacked", label)
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise refuse("uses an unusual compression; pack it again as a plain zip", label)
            for (
                member
            ) in members:  # in pieces: asked for a whole member, zipfile inflates all there is before it checks
                with archive.open(member) as stream:
                    while stream.read(1 << 20):
                        pass
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise refuse(f"is damaged, has a password, or is not the kind of file its name says ({error})", label) from None


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        return stream.read(member.file_size)
