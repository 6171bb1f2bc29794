"""What a column's name suggests. It may set a default or word a note, but never sets a figure unannounced."""

import re

PERSON_WORDS = r"person|client|(job)?seeker|participant|patient|pupil|student|mentee|customer"
PROVIDER_WORDS = (
    r"provider|casework|counsel|conseill|advis|teach|tch|tutor|mentor|coach|doctor|nurse|agent|staff"
)

_ID = re.compile(
    r"(?P<sure>(^|[\W_])(?i:id|uuid|identifier)($|[\W_])|[a-z]I[dD]$)"
    r"|(^|[\W_])(?i:no|nr|number|numéro|code|ref|key)\W*$|(?i:identif|matricule)"
)
_GROUP = re.compile(
    r"office|agenc|school|schid|site|region|cent(re|er)|branch|district|group|clinic|bureau|strat",
    re.IGNORECASE,
)


def names_an_id(name: str, *, surely: bool = False) -> bool:
    """Whether the name is that of an id. With `surely`, words such as "number" and "code" are not enough.

    >>> [names_an_id(name) for name in ("Client no.", "personID", "paid")]
    [True, True, False]
    >>> names_an_id("Client no.", surely=True)
    False
    """
    return any(match["sure"] or not surely for match in _ID.finditer(name))


def names_a_group(name: str) -> bool:
    """Whether the name is that of a place within which matches are often made.

    >>> names_a_group("Job centre"), names_a_group("age")
    (True, False)
    """
    return _GROUP.search(name) is not None
