"""The roles that the user gave the columns, found in the history and checked against each other."""

from dataclasses import replace

from matching_core.empirical.history.groups import find_columns
from matching_core.empirical.history.remarks import Remarks
from matching_core.empirical.settings import Roles
from matching_core.errors import InputError
from matching_core.tables import Table
from matching_core.tables.names import name_key


def find_roles(history: Table, given: Roles, remarks: Remarks, *, needs_ids: bool) -> Roles:
    """The roles under the history's own names, without any id that it lacks."""
    provider_id, person_id = given.provider_id, given.person_id
    if provider_id and not (needs_ids or history.has(provider_id) or not given.provider_features):
        remarks.notes.append(
            f"{history.name} has no column {provider_id!r}, so providers are known by their features alone."
        )
        provider_id = None
    if person_id and not history.has(person_id):
        if needs_ids:
            remarks.notes.append(
                f"{history.name} has no column {person_id!r}, so each row counts as another person."
            )
        person_id = None
    if person_id and provider_id and name_key(person_id) == name_key(provider_id):
        person_id = None
    roles = replace(
        given,
        outcome=history.find(given.outcome),
        person_features=tuple(map(history.find, given.person_features)),
        provider_features=tuple(map(history.find, given.provider_features)),
        provider_id=provider_id and history.find(provider_id),
        group=find_columns(history, given.group),
        person_id=person_id and history.find(person_id),
        capacity=None,
        strata=find_columns(history, given.strata),
        cluster=given.cluster and history.find(given.cluster),
        ignore=find_columns(history, given.ignore),
    )
    _refuse_clashes(roles)
    return roles


def _refuse_clashes(roles: Roles) -> None:
    taken = {roles.outcome: "the outcome"}
    for name, role in (roles.person_id, "the person's id"), (roles.provider_id, "the provider's id"):
        if name and taken.setdefault(name, role) == "the outcome":
            raise InputError(f"{name!r} is both the outcome and {role}. Choose it as one of them.")
    for names, role in (roles.group, "the group"), (roles.strata, "a stratum"):
        for name in names:
            if name in taken and (name, role) != (roles.person_id, "a stratum"):
                raise InputError(f"{name!r} is both {role} and {taken[name]}. Choose it as one of them.")
    if roles.cluster == roles.outcome:
        raise InputError(f"{roles.cluster!r} is both the outcome and the cluster. Choose it as one of them.")
    for side, names in ("person", roles.person_features), ("provider", roles.provider_features):
        for name in names:
            if name in taken:
                raise InputError(
                    f"{name!r} is {taken[name]}, so it cannot also be a {side} feature. Remove it from them."
                )
            taken[name] = f"already a {side} feature"
    for name in roles.ignore:
        if name in (*taken, *roles.group, *roles.strata, roles.cluster):
            raise InputError(f"{name!r} is to be ignored, but it also has a role. Choose one or the other.")
    features = {name_key(name) for name in (*roles.person_features, *roles.provider_features)}
    for name in roles.categories:
        if name_key(name) not in features:
            raise InputError(f"{name!r} is marked as categories but is not a feature. Add it, or unmark it.")
