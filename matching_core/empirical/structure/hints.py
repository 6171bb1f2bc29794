"""Notes on unused columns that only the user can judge. They change no figure, so a name may prompt one."""

from collections.abc import Iterable
from dataclasses import replace

from matching_core._utils.codes import crossed, expected_movers
from matching_core._utils.names import names_a_group
from matching_core.empirical.history.checked import CheckedHistory
from matching_core.empirical.structure.unused import UnusedColumns, is_the_providers
from matching_core.welfare.held_out import Labels, check_randomness

_SORTED_ON = 0.03
"""The association with the provider from which a column is worth a note."""

_CHOICE_KEPT = 0.3
_MOST_TRIED = 12
_FEW_KINDS = 30


def hints(
    past: CheckedHistory,
    labels: Labels,
    unused: UnusedColumns,
    names: Iterable[str],
    *,
    random: bool,
    seed: int,
) -> list[str]:
    """On the columns `names`. `random` is whether the history passed for random."""
    providers, notes, tried = labels.provider_codes, [], 0
    for name in names:
        column = past.columns[name]
        if column.distinct > len(past) / 4 or unused.association(name) < _SORTED_ON:
            continue
        cells, belongs_to_provider = (
            crossed(labels.cells, column.codes),
            is_the_providers(column.codes, providers),
        )
        leaves_choice = expected_movers(cells, providers) >= _CHOICE_KEPT * expected_movers(
            labels.cells, providers
        )
        explains_sorting = False
        if leaves_choice and not random and tried < _MOST_TRIED:
            tried += 1
            explains_sorting = check_randomness(past.history, replace(labels, groups=cells), seed).random
        if explains_sorting:
            notes.append(
                f"Within {name!r} the matches pass for random. If they were made within it, name it as the "
                "group (--group) or as strata (--strata)."
            )
        elif belongs_to_provider and leaves_choice and names_a_group(name):
            notes.append(
                f"Each provider has one {name!r}. If people cannot be moved between them, name it as the "
                "group (--group); otherwise the gain counts such moves."
            )
        elif (
            not belongs_to_provider
            and column.kind in ("labels", "yes/no", "list")
            and column.distinct <= _FEW_KINDS
        ):
            notes.append(
                f"{name!r} is not a feature, but it goes with who went where. If it was known before the "
                "match, add it to the features. An assignment keeps its pattern if the people's roster has "
                "it."
            )
    return notes
