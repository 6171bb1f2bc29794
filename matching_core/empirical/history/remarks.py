"""What the user is told of a table, gathered while it is read."""

from dataclasses import dataclass, field


@dataclass
class Remarks:
    """`notes` say what was dropped or is odd. `doubts` are on values that may be wrong, and are warned of."""

    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    has_outliers: bool = False
    """Whether a doubt is on outcomes that lie far beyond all others."""
