"""Notes on unused columns that only the user can judge."""

from dataclasses import replace

from matching_core._utils.codes import (
    crossed,
    options,
)
from matching_core._utils.names import names_a_group
from matching_core.welfare.held_out import check_randomness
from matching_core.your_data.history.past import Past
from matching_core.your_data.structure.finding import Structure
from matching_core.your_data.structure.periods import looks_like_time
from matching_core.your_data.structure.unused import Unused

_SORTED_ON = 0.03
"""The strength of association with the provider from which a column is worth a note."""

_MOST_CURES_TRIED = 12
_FEW_KINDS = 30


def hints(past: Past, structure: Structure, random: bool, seed: int) -> list[str]:
    labels = structure.labels
    providers = labels.provider_codes
    unused, notes, tried = Unused(past, labels.cells, providers, labels.clusters, seed), [], 0
    for name in unused.names:
        codes = crossed(unused.codes(name))
        if name in structure.strata or unused.may_be_outcome(name) or codes.max() > len(past) / 4:
            continue
        if unused.association(name).strength < _SORTED_ON:
            continue
        theirs = crossed(providers, codes).max() <= 1.05 * providers.max()
        cells = crossed(labels.cells, codes)
        choice = options(cells, providers) >= 0.3 * options(labels.cells, providers)
        tried += choice and not random
        worth_trying = choice and not random and tried <= _MOST_CURES_TRIED
        if worth_trying and check_randomness(past.history, replace(labels, groups=cells), seed).random:
            notes.append(
                f"Within {name!r} the matches pass for random. If they were made within it, name it as the "
                "group (--group) or as strata (--strata)."
            )
        elif theirs and choice and names_a_group(name):
            notes.append(
                f"Each provider has one {name!r}. If people cannot be moved between them, name it as the "
                "group (--group); otherwise the gain counts such moves."
            )
        elif (
            not theirs
            and codes.max() < _FEW_KINDS
            and past.table.values(name).kind != "number"
            and not looks_like_time(past.table, name)
        ):
            notes.append(
                f"{name!r} is not a feature, but it goes with who went where. If it was known before the "
                "match, add it to the features. An assignment keeps its pattern if the "
                "people's roster has it."
            )
    return notes
