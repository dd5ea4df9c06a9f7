"""Zip files, which workbooks are too, opened within the limits."""

import io
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from harvest.errors import refuse
from harvest.files import limits
from harvest.languages import tr

UTF8_FLAG = 0x800


@contextmanager
def open_zip(data: bytes, label: str) -> Iterator[zipfile.ZipFile]:
    """Open a zip file within the limits.

    Reading stops at a member's declared size, so a false size cannot get past the limit.
    """
    limits.require_within(data.count(b"PK\x01\x02"), limits.MOST_ZIP_MEMBERS, tr("files inside"), label)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            unpacked = sum(member.file_size for member in members)
            limits.require_within(unpacked, limits.MOST_UNPACKED_BYTES, tr("bytes when unpacked"), label)
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise refuse(tr("uses an unusual compression; pack it again as a plain zip"), label)
            # In pieces: asked for a whole member, zipfile inflates all there is before it checks.
            for member in members:
                with archive.open(member) as stream:
                    while stream.read(1 << 20):
                        pass
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError, OverflowError) as error:
        raise refuse(
            tr("is damaged, has a password, or is not the kind of file its name says ({error})", error=error), label
        ) from None


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        return stream.read(member.file_size)


def member_name(member: zipfile.ZipInfo) -> str:
    """Decode the name of a zip's member. macOS writes UTF-8 without saying so, and Windows its DOS code page; zipfile
    takes both for code page 437.
    """
    name = member.filename
    if not member.flag_bits & UTF8_FLAG:
        try:
            name = name.encode("cp437").decode()
        except UnicodeDecodeError:
            name = name.encode("cp437").decode("cp850")
        except UnicodeEncodeError:  # zipfile found the true name in an extra field
            pass
    return unicodedata.normalize("NFC", name).replace("\\", "/")
