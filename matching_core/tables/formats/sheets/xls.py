"""Scans an .xls sheet, through xlrd."""

import io

import xlrd

from matching_core.tables.formats.sheets.scan import ERRORS, SheetScan, padding, unit_of


class Book:
    def __init__(self, content: bytes) -> None:
        try:
            self._book = _open(content, with_formats=True)
        except ValueError:  # Some exporters write sound cells with faulty formats.
            self._book = _open(content, with_formats=False)
        self.sheets: list[str] = self._book.sheet_names()
        spelt = {key: entry.format_str or "" for key, entry in self._book.format_map.items()}
        formats = dict(enumerate(spelt.get(style.format_key, "") for style in self._book.xf_list))
        self._paddings = {style: padding(number_format) for style, number_format in formats.items()}
        self._units = {style: unit_of(number_format) for style, number_format in formats.items()}

    def scan(self, sheet: str) -> SheetScan:
        loaded = self._book.sheet_by_name(sheet)
        scan = SheetScan(hidden=[row for row, about in loaded.rowinfo_map.items() if about.hidden])
        for row in range(loaded.nrows):
            for column, value in enumerate(loaded.row_values(row)):
                if value == "":
                    continue
                scan.cells += 1
                scan.reach(row, column)
                if isinstance(value, str):
                    scan.text += len(value)
                elif loaded.cell_type(row, column) == xlrd.XL_CELL_ERROR:
                    scan.errors[row, column] = ERRORS.get(value, "#ERROR!")
                elif self._book.formatting_info:
                    style = loaded.cell_xf_index(row, column)
                    scan.note_unit(row, column, self._units.get(style))
                    if template := self._paddings.get(style):
                        scan.padded[row, column] = template
        return scan


def _open(content: bytes, *, with_formats: bool) -> xlrd.Book:
    try:
        return xlrd.open_workbook(
            file_contents=content,
            formatting_info=with_formats,
            ragged_rows=True,
            logfile=io.StringIO(),
            ignore_workbook_corruption=True,
        )
    except MemoryError:
        raise
    except Exception as error:  # xlrd meets a damaged file with whatever Python raises there.
        raise ValueError(error) from None
