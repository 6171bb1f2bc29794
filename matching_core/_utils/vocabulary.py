"""What the people, the providers and their success are called, in every sentence that names them.

A user types two plural nouns and a phrase, such as "pupils", "teachers" and "pass the exam". Sentences read
well for any of them if they keep three rules: "a" never stands right before a noun, the phrase follows a
plural, and any other term comes from `Words`. They are plain text, which whatever shows them must escape.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from matching_core._utils.words import counted
from matching_core.errors import InputError

LONGEST_NOUN, LONGEST_PHRASE = 40, 60
"""In characters: room for a long title or a short clause, which a headline can still hold."""

LONGEST = {
    "people_are": LONGEST_NOUN,
    "providers_are": LONGEST_NOUN,
    "success_is": LONGEST_PHRASE,
    "person_is": LONGEST_NOUN,
    "provider_is": LONGEST_NOUN,
}
"""What can be typed, by its name as a setting, a flag and a key of the link. Each may be left empty."""

NOUNS = ("people_are", "providers_are", "person_is", "provider_is")
"""Those that a user's own data take. Their outcome has its column's name."""

_INVISIBLE = re.compile("[\u061c\u200e\u200f\u202a-\u202e\u2060-\u206f\ufeff\ufffe\uffff\ud800-\udfff]")
_CONTROLS = re.compile(r"[\0-\x1f\x7f-\x9f]")
_AFTER_THE_NOUN = re.compile(r"(?= (?:of|in|on|at|to|for|with|from|under|who) )|(?= \()|$")
_ENDINGS = (
    (r"([Cc]hild)ren$", r"\1"),
    (r"([Pp])eople$", r"\1erson"),
    (r"men$", "man"),
    (r"wives$", "wife"),
    (r"(?<=\w[^\Waeiou])ies$", "y"),
    (r"(ss|sh|ch|x)es$", r"\1"),
    (r"(?<!s)s$", ""),
)


@dataclass(frozen=True, kw_only=True)
class Words:
    """The defaults are the paper's. `of` gives the words for any other field."""

    people: str = "job seekers"
    person: str = "job seeker"
    providers: str = "caseworkers"
    provider: str = "caseworker"
    succeed: str = "find work"
    # The rest are never typed. Outside the paper's field they are plain terms, or made from the nouns.
    succeeds: str = "finds work"
    success: str = "a job"
    """As in "the chance of a job"."""
    failure: str = "no job"
    unit: str = "job"
    """As in "one more job"."""
    units: str = "jobs"
    prospects: str = "employability"
    stronger: str = "more employable"
    """As in "they go to the more employable"."""
    weaker: str = "harder cases"
    a_stronger: str = "an employable job seeker"
    a_weaker: str = "a harder case"
    stronger_label: str = "Employable"
    weaker_label: str = "Harder case"
    plain_person: str = "person"
    plain_people: str = "people"
    """For a head count, which may be of firms or of cases."""
    clients: str = "clients"
    staff: str = "staff"
    agency: str = "agency"
    """It can always follow "an"."""
    agencies: str = "agencies"

    @staticmethod
    def of(
        people_are: str = "",
        providers_are: str = "",
        success_is: str = "",
        person_is: str = "",
        provider_is: str = "",
    ) -> "Words":
        """From what was typed, once it has been through `checked_word`.

        >>> Words.of("pupils", "coaches", "pass the exam").fill("A good {provider} helps {a_weaker}")
        'A good coach helps a weaker pupil'
        """
        people_are, providers_are = people_are or Words.people, providers_are or Words.providers
        success_is = success_is or Words.succeed
        person, provider = person_is or singular(people_are), provider_is or singular(providers_are)
        typed = people_are, person, providers_are, provider, success_is
        if typed == (Words.people, Words.person, Words.providers, Words.provider, Words.succeed):
            return JOB_WORDS
        return Words(
            people=people_are,
            person=person,
            providers=providers_are,
            provider=provider,
            succeed=success_is,
            succeeds="succeeds",
            success="success",
            failure="failure",
            unit="success",
            units="successes",
            prospects="prospects",
            stronger=f"stronger {people_are}",
            weaker=f"weaker {people_are}",
            a_stronger=f"a stronger {person}",
            a_weaker=f"a weaker {person}",
            stronger_label=f"Stronger {person}",
            weaker_label=f"Weaker {person}",
            plain_person=person,
            plain_people=people_are,
            clients=people_are,
            staff=providers_are,
            agency="organisation",
            agencies="organisations",
        )

    @staticmethod
    def for_own_data(
        people_are: str = "", providers_are: str = "", person_is: str = "", provider_is: str = ""
    ) -> "Words":
        """From anything that was typed. A user's own data are of people and providers until they say more."""
        return Words.of(
            people_are=checked_word("people_are", people_are) or "people",
            providers_are=checked_word("providers_are", providers_are) or "providers",
            person_is=checked_word("person_is", person_is),
            provider_is=checked_word("provider_is", provider_is),
        )

    def count_people(self, count: int) -> str:
        return counted(count, self.person, self.people)

    @property
    def are_typed(self) -> bool:
        return self != JOB_WORDS

    @property
    def meaning(self) -> str:
        """A sentence to follow the first "success" of a page. The paper's words need none."""
        return f" Success means that {self.people} {self.succeed}." if self.are_typed else ""

    def fill(self, template: str, escape: Callable[[str], str] = str) -> str:
        """A fixed sentence in these words. `{People}` takes a capital, and `{people'}` is possessive.

        >>> Words.of("children").fill("{People'} {prospects}"), JOB_WORDS.fill("{People'} {prospects}")
        ("Children's prospects", "Job seekers' employability")
        """

        def term(slot: re.Match[str]) -> str:
            text: str = getattr(self, slot["name"].lower())
            if slot["possessive"]:
                text += "'" if text.endswith("s") else "'s"
            return escape(capital(text) if slot["name"][0].isupper() else text)

        return re.sub(r"\{(?P<name>[A-Za-z_]+)(?P<possessive>')?\}", term, template)


def singular(plural: str) -> str:
    """A guess, which the user can overrule.

    >>> [singular(noun) for noun in ("families", "heads of year", "schoolchildren", "GPs", "staff")]
    ['family', 'head of year', 'schoolchild', 'GP', 'staff']
    """
    noun, rest = _AFTER_THE_NOUN.split(plural, maxsplit=1)
    for ending, replacement in _ENDINGS:
        if re.search(ending, noun):
            return re.sub(ending, replacement, noun) + rest or plural
    return plural


def capital(text: str) -> str:
    """For the start of a sentence. A word that has capitals of its own is left as typed.

    >>> capital("tax auditors in Kent"), capital("eSports coaches")
    ('Tax auditors in Kent', 'eSports coaches')
    """
    return text[:1].upper() + text[1:] if text.split(" ")[0].islower() else text


def checked_word(name: str, text: object) -> str:
    r"""What was typed for `name`, on one line, and without the controls that would disturb other text.

    >>> checked_word("people_are", "  NHS\n\u202epatients ")
    'NHS patients'
    """
    if not isinstance(text, str):
        raise InputError(f"{name} must be text; got {text!r}.")
    tidy = " ".join(_CONTROLS.sub(" ", _INVISIBLE.sub("", text)).split())
    if len(tidy) > LONGEST[name]:
        raise InputError(f"{name} can have at most {LONGEST[name]} characters; got {len(tidy):,}.")
    return tidy


JOB_WORDS, PLAIN_WORDS = Words(), Words.for_own_data()
