"""Small files of three agencies, and a model of what a visitor to `/your_data` has entered about them.

Nothing here uses the product. The first two agencies have the same headers and no id in common. The third
shares nothing with them.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

AGENCIES = ("north", "south", "school")
PEOPLE, PROVIDERS, PLACES = 16, 6, 12

W = (np.repeat(np.linspace(-1, 1, 10), 2) + np.tile([-0.01, 0.01], 10)).round(2)
"""The two providers under one boss are nearly alike, which leaves little to gain within a boss."""

_SCHOOL = {"person": "pupil", "provider": "teacher", "y": "score", "needs": "deaf", "offers": "signs"}
VARIANTS = {
    "history": ("plain", "corrected", "wider"),
    "people": ("plain", "wider", "next batch", "narrower"),
    "providers": ("plain", "wider", "one has left", "narrower"),
    "rules": ("plain", "other"),
}


def header(agency, name):
    return _SCHOOL.get(name, name) if agency == "school" else name


def person(agency, number):
    return f"{agency}-p{number}"


def provider(agency, number):
    return f"{agency}-c{number}"


class File(NamedTuple):
    role: str
    agency: str
    variant: str

    @property
    def frame(self):
        frame = getattr(self, f"_{self.role}")()
        if self.variant == "wider":
            frame = frame.assign(remark="none yet")
        if self.variant == "narrower":
            frame = frame.drop(columns=["needs", "offers"], errors="ignore")
        return frame if self.role == "rules" else frame.rename(columns=lambda name: header(self.agency, name))

    @property
    def content(self):
        return b"PK\x03\x04" if self.variant == "damaged" else self.frame.to_csv(index=False).encode()

    def _history(self):
        """A real gain, and a column `boss` that all but fixes `w`, so that the page asks about it.

        The agencies have one sample under different names, so that all are asked the same.
        """
        rng = np.random.default_rng(0)
        met, x = rng.integers(20, size=900), rng.uniform(-1, 1, 900).round(2)
        w = W[met]
        y = (10 + x + w + x * w + rng.normal(0, 0.3, 900)).round(2)
        ids, bosses = [provider(self.agency, number) for number in met], [f"S{k // 2}" for k in met]
        frame = pd.DataFrame({"x": x, "w": w, "provider": ids, "boss": bosses, "y": y})
        return frame.iloc[5:] if self.variant == "corrected" else frame

    def _people(self):
        """Those with a need have a high `x`, and so do best with the providers who cannot meet it."""
        numbers = np.arange(PEOPLE) + (4 if self.variant == "next batch" else 0)
        ids, needs = [person(self.agency, number) for number in numbers], numbers % 4 == 3
        x = np.where(needs, 0.9, np.linspace(-0.9, 0.5, PEOPLE)).round(2)
        return pd.DataFrame({"person": ids, "x": x, "needs": np.where(needs, "yes", "no")})

    def _providers(self):
        numbers = np.arange(PROVIDERS - (self.variant == "one has left"))
        ids = [provider(self.agency, 3 * number) for number in numbers]
        offers = np.where(numbers < 3, "yes", "no")
        return pd.DataFrame({"provider": ids, "w": W[3 * numbers], "offers": offers, "places": PLACES})

    def _rules(self):
        rows = {"plain": [(0, 15, "fix"), (4, 0, "forbid")], "other": [(8, 12, "fix")]}[self.variant]
        rules = [(person(self.agency, who), provider(self.agency, whom), kind) for who, whom, kind in rows]
        return pd.DataFrame(rules, columns=["person", "provider", "rule"])


@dataclass
class Entered:
    files: dict = field(default_factory=dict)
    confirmed_for: str | None = None
    """The agency whose columns were confirmed last."""
    answer: str | None = None
    """What was said of `boss`: "strata" or "ignore"."""
    caps: dict = field(default_factory=dict)
    """As typed, by agency."""
    pilot: str = ""
    to_come: str = ""
    shares_evenly: bool = True
    requirements: list = field(default_factory=list)
    typed_rules: list = field(default_factory=list)
    file_rules: list = field(default_factory=list)
    once_on_rosters: set = field(default_factory=set)

    def keep(self, role, file):
        self.files.pop(role, None)
        if file:
            self.files[role] = file
        if role == "rules":
            readable = file and file.variant != "damaged"
            self.file_rules = list(file.frame.itertuples(index=False, name=None)) if readable else []

    @property
    def agency(self):
        history = self.files.get("history")
        return history.agency if history and history.variant != "damaged" else None

    def _has_rosters(self, fits):
        rosters = [self.files.get(role) for role in ("people", "providers")]
        is_damaged = any(file.variant == "damaged" for file in self.files.values())
        return bool(self.agency) and not is_damaged and all(roster and fits(roster) for roster in rosters)

    @property
    def can_confirm(self):
        return self.agency != self.confirmed_for and self._has_rosters(
            lambda file: file.agency == self.agency
        )

    def _has_the_historys_headers(self, file):
        return (file.agency == "school") == (self.agency == "school")

    @property
    def shows_finding(self):
        rosters = [file for role, file in self.files.items() if role in ("people", "providers")]
        fit = all(file.variant == "damaged" or self._has_the_historys_headers(file) for file in rosters)
        return bool(self.agency) and self.agency == self.confirmed_for and fit

    @property
    def shows_terms(self):
        return self.shows_finding and self._has_rosters(self._has_the_historys_headers)

    @property
    def people(self):
        return self.files["people"].frame.set_index(header(self.agency, "person"))

    @property
    def providers(self):
        return self.files["providers"].frame.set_index(header(self.agency, "provider"))

    @property
    def cap(self):
        return self.caps.get(self.agency, "")

    def sort_rules(self):
        """Those in force, those about someone who has left, and those whose ids were never on the rosters."""
        rules, people, providers = [*self.file_rules, *self.typed_rules], self.people, self.providers
        in_force = [rule for rule in rules if rule[0] in people.index and rule[1] in providers.index]
        self.once_on_rosters |= {rule[:2] for rule in in_force}
        others = [rule for rule in rules if rule not in in_force]
        lapsed = [rule for rule in others if rule[:2] in self.once_on_rosters]
        return in_force, lapsed, [rule for rule in others if rule not in lapsed]

    @property
    def requirements_in_force(self):
        return [rule for rule in self.requirements if rule[0] in self.people and rule[2] in self.providers]

    @property
    def set_aside(self):
        """A text that the page must show for each entry that no longer applies."""
        lost = [rule for rule in self.requirements if rule not in self.requirements_in_force]
        caps = [cap for agency, cap in self.caps.items() if cap and agency != self.agency]
        lapsed = [f"{kind} {who} with {whom}" for who, whom, kind in self.sort_rules()[1]]
        return [*map(as_text, lost), *(f"cap on loss of {cap}" for cap in caps), *lapsed[:5]]

    @property
    def has_a_mistake(self):
        return self.cap == "-1" or self.pilot == "150" or bool(self.sort_rules()[2])

    def check_assignment(self, table):
        """From the pairs alone."""
        people, providers = self.people, self.providers
        drawn = table.set_index(people.index.name)[providers.index.name]
        assert sorted(drawn.index) == sorted(people.index)
        assert drawn.isin(providers.index).all()
        assert drawn.value_counts().max() <= PLACES
        for need, value, offer, wanted in self.requirements_in_force:
            bound = drawn[people.index[people[need] == value]]
            against = bound[providers.loc[bound, offer].to_numpy() != wanted]
            assert against.empty, f"{len(against)} of {len(bound)} are placed against {need}={value}"
        for who, whom, kind in self.sort_rules()[0]:
            assert (drawn[who] == whom) == (kind == "fix"), f"{who} has {drawn[who]}, despite {kind} {whom}"
        assert ("arm" in table) == bool(self.pilot)
        if self.pilot:
            fixed = sum(kind == "fix" for *_, kind in self.sort_rules()[0])
            assert abs((table["arm"] == "plan").sum() - PEOPLE * int(self.pilot) / 100) <= 1 + fixed

    def check_record(self, record):
        """One draw cannot show a cap, which holds on average, nor that a withdrawn rule has gone."""
        terms, columns = record["settings"], record["columns"]
        assert terms["max_loss"] == (float(self.cap) if self.cap else None)
        assert terms["pilot"] == (int(self.pilot) / 100 if self.pilot else None)
        assert terms["still_to_come"] == int(self.to_come or 0)
        assert terms["share_evenly"] == self.shares_evenly
        assert sorted(terms["require"]) == sorted(map(as_text, self.requirements_in_force))
        assert {tuple(rule.values()) for rule in record["rules"]} == set(self.sort_rules()[0])
        for keyword in "strata", "ignore":
            assert columns[keyword] == (["boss"] if self.answer == keyword else [])


def as_text(requirement):
    return "{}={}:{}={}".format(*requirement)
