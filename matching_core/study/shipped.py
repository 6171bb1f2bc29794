"""The paper's study, as the command ran it, packed into one file of the package.

To replace it: `python -m matching_core.study.shipped DIR`, where DIR holds a run of the preset.
"""

import io
import sys
import zipfile
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import pandas as pd

from matching_core._utils.files import write_whole
from matching_core.study.folder import RECORD, RESULTS
from matching_core.study.record import read_record

ARCHIVE = Path(__file__).with_name("paper_study.zip")


@dataclass(frozen=True, eq=False)
class Shipped:
    results: pd.DataFrame
    command: str
    versions: dict[str, str]

    @cached_property
    def repetitions(self) -> str:
        """How many repetitions each market has, by N where they differ."""
        counts = self.results.groupby(["market", "train_size"])["repetition"].nunique()
        parts = []
        for market, name in (("assortative", "section 5.1"), ("french", "section 5.2")):
            most = counts[market].max()
            fewer = [f"{count} at N = {size:,}" for size, count in counts[market].items() if count < most]
            parts.append(f"{most} repetitions of {name}" + (f" ({', '.join(fewer)})" if fewer else ""))
        return " and ".join(parts)


@cache
def paper_study() -> Shipped:
    with zipfile.ZipFile(ARCHIVE) as archive:
        run = read_record(archive.read(RECORD)).runs[0]
        return Shipped(pd.read_csv(archive.open(RESULTS)), run.command or "", run.versions)


def pack(folder: Path) -> None:
    """Five significant digits are far finer than any standard error, and keep the file small."""
    packed = io.BytesIO()
    files = {
        RECORD: (folder / RECORD).read_text(encoding="utf-8"),
        RESULTS: pd.read_csv(folder / RESULTS).to_csv(index=False, float_format="%.5g", lineterminator="\n"),
    }
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED, compresslevel=9)
    write_whole(ARCHIVE, packed.getvalue())


if __name__ == "__main__":
    pack(Path(sys.argv[1]))
