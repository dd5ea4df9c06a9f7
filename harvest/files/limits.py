"""What the reader refuses before it spends time or memory. docs/files.md lists them."""

from harvest.errors import refuse
from harvest.languages import tr

MOST_FILE_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 150_000_000
MOST_ROWS = 500_000
MOST_COLUMNS = 1_000
MOST_CELLS = 5_000_000
MOST_ZIP_MEMBERS = 2_000
MOST_LAYERS = 100
MOST_FEATURES = 100_000
MOST_VERTICES = 3_000_000
COUNTED = "bytes cells columns features layers rows sheets vertices".split()  # for the catalogues


def require_within(count: int, most: int, what: str, file: str) -> None:
    if count > most:
        raise refuse(
            tr("has {count:,} {what}, past the limit of {most:,}", count=count, what=tr(what), most=most), file
        )
