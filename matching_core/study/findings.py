"""The paper's study in a sentence."""

from collections import Counter
from collections.abc import Sequence

from matching_core.study.claims import Claim


def headline_finding(claims: Sequence[Claim]) -> str:
    verdicts = Counter(claim.verdict for claim in claims)
    return (
        f"Of the paper's {len(claims)} claims, {verdicts['Held']} held, {verdicts['Held in part']} held in "
        f"part, and {verdicts['Did not hold']} did not"
    )
