import io

import openpyxl
import pandas as pd
import pytest

import matching_core as mc
from matching_core.tables.write import csv_bytes, workbook_bytes

IDS = ["=1+1", "{=A1}", "<b>x</b>", "<r>C</r>", "007", "7", "https://example.org", 'é,"x"']
TABLE = pd.DataFrame({"=id": IDS, "chance": [0.5, None, 1, 0, 0.25, 0.75, 0.1, 0.2]})


def test_a_workbook_stores_text_as_text():
    sheet = openpyxl.load_workbook(io.BytesIO(workbook_bytes({"Assignment": TABLE})))["Assignment"]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in sheet["A"]] == [
        (text, "s", None) for text in ["=id", *IDS]
    ]


@pytest.mark.parametrize("encode", [csv_bytes, lambda table: workbook_bytes({"Sheet": table})])
def test_what_is_written_reads_back(encode):
    pd.testing.assert_frame_equal(mc.read_table(io.BytesIO(encode(TABLE))), TABLE)
