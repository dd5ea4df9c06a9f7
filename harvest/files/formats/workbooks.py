"""A workbook of any kind, told by its content: other systems often export text or .xlsx under the name .xls."""

from harvest.errors import refuse
from harvest.files.formats.ods import ods_offers
from harvest.files.formats.text import csv_offer
from harvest.files.formats.xls import xls_offers
from harvest.files.formats.xlsx import xlsx_offers
from harvest.files.sheet import Offer
from harvest.languages import tr

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".xlsb")


def workbook_offers(data: bytes, file: str) -> list[Offer]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return xls_offers(data, file)
    if data.startswith(b"PK"):
        if b"xl/workbook.bin" in data:
            raise refuse(tr("is a binary workbook, which cannot be read; save it as .xlsx"), file)
        is_ods = b"opendocument.spreadsheet" in data[:200] or (b"content.xml" in data and b"xl/workbook" not in data)
        return ods_offers(data, file) if is_ods else xlsx_offers(data, file)
    if data[:1000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n\t").startswith((b"<", b"MIME-")):
        raise refuse(
            tr("is a web page or XML under a workbook's name; open it in a spreadsheet and save as .xlsx"), file
        )
    if (offer := csv_offer(data, file)).opening and len(offer.opening[-1][1]) > 1:
        return [offer]
    raise refuse(tr("is empty or damaged, or is not the kind of file its name says"), file)
