"""Which of the choices that were made about columns hold for the files that are there now."""

from dataclasses import asdict, dataclass
from typing import Any

from matching_core._utils.words import listed
from matching_core.empirical.history.guess import guess_columns
from matching_core.tables import Table
from matching_core.ui.your_data.entries import ConfirmedColumns
from matching_core.ui.your_data.files import Files
from matching_core.ui.your_data.visit import visit
from matching_core.your_data.example import COLUMNS

_LISTS = ("person_features", "provider_features", "group", "categories", "strata", "ignore")
_ROSTER_OF = {"person_id": "people", "provider_id": "providers", "capacity": "providers"}


@dataclass(frozen=True)
class Choices:
    """A value for each field of `Roles`. `notice` says which earlier choices no longer apply, and why."""

    values: dict[str, Any]
    are_confirmed: bool
    notice: str = ""


def current_choices(files: Files) -> Choices:
    confirmed, history = files.entries.columns, files.tables["history"]
    if files.simulated:
        return Choices(confirmed.choices if confirmed else asdict(COLUMNS), are_confirmed=True)
    if confirmed is None:
        return Choices(_guess(files), are_confirmed=False)
    outcome = confirmed.choices["outcome"]
    if outcome and not history.has(outcome):
        difference = f"no column {outcome!r}, which was the outcome"
    elif _is_another_agencys(history, confirmed):
        difference = "none of the providers of the earlier past matches"
    else:
        return _carried_over(confirmed, files)
    notice = (
        f"{history.name} has {difference}. So your earlier choices of columns and answers no longer apply."
    )
    return Choices(_guess(files), are_confirmed=False, notice=notice)


def _carried_over(confirmed: ConfirmedColumns, files: Files) -> Choices:
    """They need confirming again only if a column has gone, or a roster brings something to choose."""
    values, history = dict(confirmed.choices), files.tables["history"]
    gone: list[str] = []
    for name in _LISTS:
        gone += [column for column in values[name] if not history.has(column)]
        values[name] = tuple(filter(history.has, values[name]))
    if values["cluster"] and not history.has(values["cluster"]):
        gone.append(values["cluster"])
        values["cluster"] = None
    must_ask = False
    for name, role in _ROSTER_OF.items():
        roster, earlier_headers = files.tables.get(role), confirmed.headers.get(role)
        if roster is None or roster.columns == earlier_headers:
            continue
        is_there = bool(values[name]) and roster.has(values[name])
        must_ask = must_ask or not is_there or earlier_headers is None
        if not is_there:
            if values[name] and earlier_headers:
                gone.append(values[name])
            values[name] = _guess(files)[name]
    if not gone:
        return Choices(values, are_confirmed=not must_ask)
    notice = (
        f"These columns had been chosen, but the files no longer have them: {listed(dict.fromkeys(gone))}."
    )
    return Choices(values, are_confirmed=False, notice=notice)


def confirm(files: Files, values: dict[str, Any]) -> None:
    """Keep the choices, and work out from the providers' ids which agency this history belongs to."""
    entries, history = files.entries, files.tables["history"]
    headers = {role: files.tables[role].columns for role in _ROSTER_OF.values() if role in files.tables}
    earlier, providers = entries.columns, _providers(history, values["provider_id"])
    # This goes by the earlier id, so that choosing another column as the id is no change of agency.
    is_same_agency = earlier and earlier.providers & _providers(history, earlier.choices["provider_id"])
    if providers and not is_same_agency:
        if all(map(providers.isdisjoint, entries.agencies)):
            entries.agencies.append(providers)
        entries.agency = next(number for number, known in enumerate(entries.agencies) if known & providers)
    entries.columns = ConfirmedColumns(values, (earlier.headers if earlier else {}) | headers, providers)


def _is_another_agencys(history: Table, confirmed: ConfirmedColumns) -> bool:
    providers = _providers(history, confirmed.choices["provider_id"])
    return bool(providers and confirmed.providers and providers.isdisjoint(confirmed.providers))


def _providers(history: Table, id_column: str | None) -> frozenset[str]:
    if id_column is None or id_column not in history.columns:
        return frozenset()
    key = ("providers", history.digest, history.options, id_column)
    return visit().cache.get(key, lambda: frozenset(history.keys(id_column).dropna().unique()))


def _guess(files: Files) -> dict[str, Any]:
    history, people, providers = files.tables["history"], *map(files.tables.get, ("people", "providers"))
    key = ("guess", *(table and (table.digest, table.options) for table in (history, people, providers)))
    return visit().cache.get(key, lambda: guess_columns(history, people, providers))
