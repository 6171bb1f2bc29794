"""Tables as the bytes of a CSV file or a workbook."""

import io
from collections.abc import Mapping

import pandas as pd
import xlsxwriter

FORMULA_STARTS = ("=", "+", "-", "@")
"""A spreadsheet that opens a CSV file takes text that starts with one of these for a formula."""


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Text as it is, with a byte-order mark where Excel needs one to read it."""
    text = table.to_csv(index=False, lineterminator="\n")
    if "\r" in text:
        # A cell is quoted only for the characters of the line ending, and readers end a row at either.
        text = table.to_csv(index=False, lineterminator="\r\n")
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def workbook_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """An Excel workbook in which text is stored as text: never as a formula, a link or a number."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for index, (header, column) in enumerate(table.items()):
                sheet.set_column(index, index, max(len(header) + 3, 12))
                sheet.write_string(0, index, header, bold)
                write = sheet.write_number if pd.api.types.is_numeric_dtype(column) else sheet.write_string
                for row, value in column.reset_index(drop=True).dropna().items():
                    write(row + 1, index, value)
    return buffer.getvalue()
