"""The value labels of Stata and SPSS, which give a name to each code: 1 is "primary"."""

from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc

from matching_core.tables import limits
from matching_core.tables.typed import as_text


def is_mostly_labelled(codes: pa.ChunkedArray, labels: Mapping[str, str]) -> bool:
    """False for a measure of which only some values have labels, such as the ends of a scale."""
    used = as_text(pc.unique(codes)).drop_null().to_pylist()
    named = sum(code in labels for code in used)
    # One or two codes that nobody labelled do not make a number of a category.
    return named > 0 and (named == len(used) or (named >= 3 and 3 * named >= 2 * len(used)))


def as_labels(codes: pa.ChunkedArray, labels: Mapping[str, str]) -> pa.ChunkedArray:
    """A code that has no label stands for itself.

    >>> as_labels(pa.chunked_array([[1.0, 4.0, None]]), {"1": "primary"}).to_pylist()
    ['primary', '4', None]
    """
    spelt = as_text(codes)
    used = pc.unique(spelt).drop_null()
    texts = pa.array([labels.get(code, code) for code in used.to_pylist()], pa.string())
    positions = pc.index_in(spelt, used)
    limits.check_unpacked(pc.sum(pc.binary_length(texts).take(positions), min_count=0).as_py())
    return texts.take(positions)
