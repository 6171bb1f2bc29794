"""Surveys an .xls sheet, through xlrd."""

import io

import xlrd

from matching_core.tables.formats.sheets.survey import Survey, padding


class Book:
    def __init__(self, content: bytes) -> None:
        try:
            self._book = _open(content, with_formats=True)
        except ValueError:  # Some exporters write sound cells with faulty formats.
            self._book = _open(content, with_formats=False)
        self.sheets: list[str] = self._book.sheet_names()
        formats = {key: padding(own.format_str or "") for key, own in self._book.format_map.items()}
        self._paddings = {index: formats.get(own.format_key) for index, own in enumerate(self._book.xf_list)}

    def survey(self, sheet: str) -> Survey:
        found = self._book.sheet_by_name(sheet)
        survey = Survey(hidden=[row for row, about in found.rowinfo_map.items() if about.hidden])
        for row in range(found.nrows):
            for column, value in enumerate(found.row_values(row)):
                if value == "":
                    continue
                survey.cells += 1
                survey.reach(row, column)
                if isinstance(value, str):
                    survey.text += len(value)
                elif self._book.formatting_info and (
                    template := self._paddings.get(found.cell_xf_index(row, column))
                ):
                    survey.padded[row, column] = template
        return survey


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
