"""A file is known by its first bytes. A suffix is no evidence: many an .xls file is a web page."""

import codecs
import re
import struct
from dataclasses import dataclass

from monitor.errors import InputError
from monitor.messages import gettext as _

ASK_FOR_TABLE = _("Ask for the table itself, as CSV or as a workbook")
_SAVE_AS_CSV = _("Open it in a spreadsheet program and save it as CSV UTF-8 or xlsx")
_EXPORT = _("Export the table from it as CSV UTF-8")
_UNPACK = _("Unpack it and give the file inside, or pack that as zip or gzip")
_HEAD_BYTES = 2048


@dataclass(frozen=True)
class Unreadable:
    what: str
    remedy: str

    def refusal(self, name: str) -> InputError:
        problem = _("{name} is {what}, which monitor cannot read as a table", name=name, what=self.what)
        return InputError(_("{problem}. {remedy}.", problem=problem, remedy=self.remedy))


WORD = Unreadable(_("a word processor's document"), ASK_FOR_TABLE)
LOCKED_WORKBOOK = Unreadable(
    _("a workbook protected by a password"), _("Open it, and save a copy without one")
)

# Each is long enough, or binary enough, that no header of a CSV file starts so.
_READABLE = {
    rb"\x1f\x8b": "gzip",
    rb"PK(\x03\x04|\x05\x06)": "zip",
    rb"\xd0\xcf\x11\xe0": "xls",
    rb"\$FL[23]@\(#\)": "SPSS",
    rb".{40}ASCII SPSS PORT FILE|.{456,470}SPSSPORT": "SPSS portable",
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01": "Stata",
    rb"\0{12}\xc2\xea\x81\x60": "SAS",
    rb"HEADER RECORD\*{7}LIB": "SAS transport",
    rb"PAR1[\0-\x08\x0e-\x1f]": "Parquet",
}
_DBASE = re.compile(rb"[\x03\x30-\x32\x43\x63\x83\x8b\xcb\xe5\xf5\xfb].[\0-\x0c][\0-\x1f].{8}\0\0", re.DOTALL)
_UNREADABLE = {
    rb"%PDF-": Unreadable(_("a PDF document"), ASK_FOR_TABLE),
    rb"\{\\rtf": WORD,
    rb"\0\x01\0\0Standard (Jet|ACE) DB": Unreadable(_("an Access database"), _EXPORT),
    rb"SQLite format 3\0": Unreadable(_("an SQLite database or a GeoPackage"), _EXPORT),
    rb"PGDMP[\0-\x02]": Unreadable(_("a PostgreSQL dump"), _EXPORT),
    rb"RD[ABX][23]\n|X\n\0\0\0[\x02\x03]": Unreadable(_("R data"), _("Save the table in R with write.csv")),
    rb"ARROW1\0|FEA1\0": Unreadable(_("an Arrow (Feather) file"), _("Save it as Parquet or as CSV UTF-8")),
    rb"\*\*COMPRESSED\*\*": Unreadable(
        _("a SAS CPORT file"), _("Export it from SAS as sas7bdat or as CSV UTF-8")
    ),
    rb"\0{12}\xc2\xea\x81\x63": Unreadable(_("a SAS catalogue of formats"), _("Give the sas7bdat file")),
    rb".{8}ENCRYPTEDSAV": Unreadable(_("an SPSS file protected by a password"), _("Save a copy without one")),
    rb"[\x04\x8c].[\0-\x0c][\0-\x1f].{8}\0\0": Unreadable(_("a dBase 7 file"), _EXPORT),
    rb"\x09[\0\x02\x04\x08][\x04\x06\x08\x10]\0\0": Unreadable(
        _("a very old kind of Excel sheet"), _SAVE_AS_CSV
    ),
    rb"\0\0\x27\x0a": Unreadable(
        _("the shapes of a shapefile"), _("Give its .dbf file, or import it as boundaries")
    ),
    rb"7z\xbc\xaf\x27\x1c": Unreadable(_("a 7z archive"), _UNPACK),
    rb"Rar!\x1a\x07": Unreadable(_("a RAR archive"), _UNPACK),
    rb"BZh[1-9]1AY&SY": Unreadable(_("a bzip2 archive"), _UNPACK),
    rb"\xfd7zXZ\0": Unreadable(_("an xz archive"), _UNPACK),
    rb"\x28\xb5\x2f\xfd": Unreadable(_("a Zstandard archive"), _UNPACK),
    rb".{257}ustar(\0|  \0)": Unreadable(_("a tar archive"), _UNPACK),
    rb"-----BEGIN PGP MESSAGE": Unreadable(_("an encrypted message"), _("Decrypt it first")),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}|RIFF.{4}WEBP|\0{3}.ftyp(hei|mif|avif)": (
        Unreadable(_("an image"), ASK_FOR_TABLE)
    ),
}
_MARKUP = {
    r"<.*(urn:schemas-microsoft-com:office:spreadsheet|progid=.Excel\.Sheet|opendocument:xmlns:office)": (
        Unreadable(_("an XML spreadsheet"), _SAVE_AS_CSV)
    ),
    r"(<.*)?<(!doctype html|html|head|body|meta|style|table)[\s>]|MIME-Version:": Unreadable(
        _("a web page (HTML)"),
        _("If it holds the table, open it in a spreadsheet program and save it as CSV UTF-8 or xlsx"),
    ),
    r"<\?xml|<[\w:.-]+(\s[^<>]*)?>\s*<\w": Unreadable(_("an XML document"), ASK_FOR_TABLE),
    r'(\[\s*)?\{\s*"[^"]*"\s*:|\[\s*\[': Unreadable(_("JSON"), ASK_FOR_TABLE),
}


def identify(data: bytes) -> str | Unreadable:
    """Give the kind of file, which is "CSV" for whatever is not known to be something else."""
    head = data[:_HEAD_BYTES]
    for signature, kind in _READABLE.items():
        if re.match(signature, head, re.DOTALL):
            return kind
    if _DBASE.match(head):
        return "DATASUS" if _is_imploded(data) else "dBase"
    for signature, unreadable in _UNREADABLE.items():
        if re.match(signature, head, re.DOTALL):
            return unreadable
    wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    opening = head.decode("utf-16" if wide else "utf-8-sig", "replace").lstrip()
    for pattern, unreadable in _MARKUP.items():
        if re.match(pattern, opening, re.DOTALL | re.IGNORECASE):
            return unreadable
    return "CSV"


def dbase_size(data: bytes) -> int:
    """Give a dBase file's length, by its own header."""
    records, header_bytes, record_bytes = struct.unpack_from("<IHH", data, 4)
    return int(header_bytes + records * record_bytes)


def _is_imploded(data: bytes) -> bool:
    """A .dbc file is a dBase header, a checksum, and the records packed by PKWARE's implode."""
    start = int.from_bytes(data[8:10], "little") + 4
    packed = re.fullmatch(rb"[\0\x01][\x04-\x06]", data[start : start + 2])
    plain = data[start - 4 : start - 3] in b" *" and len(data) - dbase_size(data) in (0, 1)
    return bool(packed) and not plain
