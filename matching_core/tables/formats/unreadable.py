"""Sound files of kinds that are not read. Each gets its name, and a way to a kind that is."""

import re

from matching_core.errors import InputError

_EXPORT = "Export the table as CSV."
_IN_EXCEL = "Open it in Excel, and save it as .xlsx or CSV."
_KINDS = {
    rb"[XB]\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}": (
        "an R data file (.rds)",
        'In R, save it as CSV: write.csv(readRDS("FILE.rds"), "table.csv", row.names = FALSE)',
    ),
    rb"RD[XAB][23]\r?\n": (
        "an R data file (.rda or .RData)",
        'In R, save it as CSV: write.csv(get(load("FILE.rda")), "table.csv", row.names = FALSE)',
    ),
    rb"%PDF-": ("a PDF document", "Ask for the table as CSV or Excel."),
    rb"SQLite format 3\0": ("an SQLite database", _EXPORT),
    rb"\0\x01\0\0Standard (Jet|ACE) DB": ("an Access database", _EXPORT),
    rb"ARROW1|FEA1": ("a Feather file", "Save it as Parquet or CSV."),
    rb"\x89HDF\r\n|MATLAB \d\.\d MAT": ("an HDF5 or MATLAB file", _EXPORT),
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]": (
        "an archive of a kind that is not read",
        "Unpack it first.",
    ),
    rb"\x80[\x02-\x05][\x95c}\]]": ("a Python pickle", "Save the table as Parquet or CSV."),
    rb"(\xef\xbb\xbf)?\s*<\?xml.*urn:schemas-microsoft-com:office:spreadsheet": (
        "an Excel 2003 XML spreadsheet",
        _IN_EXCEL,
    ),
    rb"MIME-Version: 1\.0.*multipart/related": ("a web archive (.mht)", _IN_EXCEL),
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"[^"\n]*"\s*:': ("a JSON file", "Save the table as CSV."),
}


def refuse_known_kinds(content: bytes) -> None:
    for signature, (kind, remedy) in _KINDS.items():
        if re.match(signature, content[:2_000], re.DOTALL):
            raise InputError(f"this is {kind}, which cannot be read here. {remedy}")
