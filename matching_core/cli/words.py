"""The flags for words of one's own."""

from typing import Annotated, Any

import typer

from matching_core._utils.vocabulary import LONGEST_NOUN, LONGEST_PHRASE
from matching_core.tables.names import readable


def _option(meaning: str, longest: int = LONGEST_NOUN) -> Any:
    return typer.Option(help=f"{meaning} At most {longest} characters.", callback=readable)


PeopleAre = Annotated[str, _option("What to call the people, such as 'pupils'.")]
ProvidersAre = Annotated[str, _option("What to call the providers, such as 'teachers'.")]
SuccessIs = Annotated[str, _option("What those who succeed do, such as 'pass the exam'.", LONGEST_PHRASE)]
PersonIs = Annotated[str, _option("One of the people, if the singular is irregular.")]
ProviderIs = Annotated[str, _option("One of the providers, if the singular is irregular.")]
