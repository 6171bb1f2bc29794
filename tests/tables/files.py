"""Builds the files that the tests read."""

import io
import struct
import tempfile
import warnings
import zipfile
from html import escape
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import xlsxwriter
import xlwt

import matching_core as mc


def read(content, **options):
    """The table, and its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        frame = mc.read_table(
            io.BytesIO(content.encode() if isinstance(content, str) else content), **options
        )
    return frame, "\n".join(str(warning.message) for warning in caught)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def parquet(**columns):
    buffer = io.BytesIO()
    pq.write_table(pa.table(columns), buffer)
    return buffer.getvalue()


def statistical(kind, frame, **options):
    with tempfile.TemporaryDirectory() as folder:
        getattr(pyreadstat, f"write_{kind}")(frame, path := Path(folder) / "file", **options)
        return path.read_bytes()


class Padded(int):
    """A number with the format 000000."""


class Shown(float):
    """A number with a format of its own, such as 0%."""

    def __new__(cls, value, number_format):
        number = super().__new__(cls, value)
        number.number_format = number_format
        return number


class Error(str):
    """A cell that holds #DIV/0!, #REF! or #N/A."""

    @property
    def code(self):
        return {"#DIV/0!": 7, "#REF!": 23, "#N/A": 42}[self]


def _format(cell):
    return "000000" if isinstance(cell, Padded) else getattr(cell, "number_format", "General")


def _cells(rows):
    """`rows` is a list, or a dict by the row's index."""
    numbered = rows.items() if isinstance(rows, dict) else enumerate(rows)
    return [(i, j, cell) for i, row in numbered for j, cell in enumerate(row) if cell is not None]


def xlsx(rows, merges=(), hidden=()):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet("Data")
        for merge in merges:
            sheet.merge_range(*merge, "")
        for row in hidden:
            sheet.set_row(row, options={"hidden": True})
        for i, j, cell in _cells(rows):
            if isinstance(cell, Error):
                sheet.write_formula(i, j, "=1/0", value=str(cell))
            else:
                plain = _format(cell) == "General"
                sheet.write(i, j, cell, None if plain else book.add_format({"num_format": _format(cell)}))
    return buffer.getvalue()


def xls(rows, merges=(), hidden=()):
    buffer, book = io.BytesIO(), xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for top, left, bottom, right in merges:
        sheet.merge(top, bottom, left, right)
    for row in hidden:
        sheet.row(row).hidden = True
    for i, j, cell in _cells(rows):
        if isinstance(cell, Error):
            sheet.row(i).set_cell_error(j, cell.code)
        else:
            sheet.write(i, j, cell, xlwt.easyxf(num_format_str=_format(cell)))
    book.save(buffer)
    return buffer.getvalue()


def ods(rows, merges=(), hidden=()):
    spans = {(top, left): (bottom - top + 1, right - left + 1) for top, left, bottom, right in merges}
    body, following = "", 0
    for i, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
        if i > following:
            body += f'<table:table-row table:number-rows-repeated="{i - following}">'
            body += "<table:table-cell/></table:table-row>"
        following = i + 1
        body += f'<table:table-row table:visibility="{"filter" if i in hidden else "visible"}">'
        for j, cell in enumerate(row):
            if cell is None:
                body += "<table:table-cell/>"
                continue
            kind = '"string"' if isinstance(cell, str) else f'"float" office:value="{cell}"'
            if isinstance(cell, Error):
                kind = '"string" office:string-value="" calcext:value-type="error"'
            elif isinstance(cell, Shown):
                currency = "EUR" if "€" in cell.number_format else "GBP"
                kind = (
                    '"percentage"'
                    if "%" in cell.number_format
                    else f'"currency" office:currency="{currency}"'
                )
                kind += f' office:value="{cell}"'
            span = 'table:number-rows-spanned="{}" table:number-columns-spanned="{}"'
            shown = f"{cell:06}" if isinstance(cell, Padded) else escape(str(cell))
            body += f"<table:table-cell office:value-type={kind} {span.format(*spans.get((i, j), (1, 1)))}>"
            body += f"<text:p>{shown}</text:p></table:table-cell>"
        body += "</table:table-row>"
    spaces = (
        f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"'
        for x in ("office", "table", "text", "calcext")
    )
    content = (
        f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>"
        f'<table:table table:name="Data">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    mimetype = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": mimetype, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def _record(kind, body=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    return number(kind) + number(len(body)) + body


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(rows, merges=(), hidden=()):
    """No library writes this format, so its records are put together as [MS-XLSB] describes them."""
    cells, data, current = _cells(rows), b"", None
    formats = list(dict.fromkeys(["General", *(_format(cell) for _, _, cell in cells)]))
    for i, j, cell in cells:
        if i != current:
            data += _record(0, struct.pack("<IIHBBBI", current := i, 0, 300, 0, 0x10 * (i in hidden), 0, 0))
        start = struct.pack("<II", j, formats.index(_format(cell)))
        if isinstance(cell, Error):
            data += _record(3, start + bytes([cell.code]))
        elif isinstance(cell, str):
            data += _record(6, start + _wide(cell))
        else:
            data += _record(5, start + struct.pack("<d", cell))
    extent = struct.pack("<4I", 0, cells[-1][0], 0, max(j for _, j, _ in cells))
    sheet = _record(129) + _record(148, extent) + _record(145) + data + _record(146)
    for top, left, bottom, right in merges:
        sheet += _record(176, struct.pack("<4I", top, bottom, left, right))
    numbered = dict(enumerate(formats, 164))
    styles = _record(615, struct.pack("<I", len(formats)))
    styles += b"".join(
        _record(44, struct.pack("<H", code) + _wide(spelt)) for code, spelt in numbered.items()
    )
    styles += _record(616) + _record(617, struct.pack("<I", len(formats)))
    styles += b"".join(_record(47, struct.pack("<HH12x", 0, code)) for code in numbered) + _record(618)
    book = _record(156, struct.pack("<II", 0, 1) + _wide("rId1") + _wide("Data")) + _record(144)
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "xl/workbook.bin": _record(131) + _record(143) + book + _record(157) + _record(132),
            "xl/_rels/workbook.bin.rels": link,
            "xl/styles.bin": styles,
            "xl/worksheets/sheet1.bin": sheet + _record(130),
        }
    )


def html(rows, merges=()):
    spans = {(top, left): (bottom - top + 1, right - left + 1) for top, left, bottom, right in merges}
    covered = {(i, j) for t, left, b, r in merges for i in range(t, b + 1) for j in range(left, r + 1)}
    body = ""
    for i, row in enumerate(rows):
        body += "<tr>"
        for j, cell in enumerate(row):
            if (i, j) in spans or (i, j) not in covered:
                body += "<td rowspan={} colspan={}>".format(*spans.get((i, j), (1, 1)))
                body += "" if cell is None else escape(str(cell))
    return f"<html><head><style>td {{}}</style></head><body><table>{body}</table></body></html>".encode()


WORKBOOKS = [xlsx, xls, ods, xlsb]
