"""The files that an assignment is handed over in."""

from collections.abc import Callable
from functools import partial

from matching_core.tables.write import csv_bytes, workbook_bytes
from matching_core.your_data.assignment import Assignment
from matching_core.your_data.record import Record

ASSIGNMENT, WORKBOOK, LOADS, BRIEF, RECORD = FILE_NAMES = (
    "assignment.csv",
    "assignment.xlsx",
    "loads.csv",
    "brief.html",
    "record.json",
)


def output_files(
    assignment: Assignment, record: Record, brief: Callable[[], str]
) -> dict[str, Callable[[], bytes]]:
    """What makes each file, by its name. The page makes one only when it is asked for."""
    return {
        ASSIGNMENT: partial(csv_bytes, assignment.table),
        WORKBOOK: partial(workbook_bytes, {"Assignment": assignment.table, "Loads": assignment.loads}),
        LOADS: partial(csv_bytes, assignment.loads),
        BRIEF: lambda: brief().encode(),
        RECORD: record.to_json,
    }
