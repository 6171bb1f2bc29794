"""The flags for words of one's own."""

from typing import Annotated

import typer

from matching_core._utils.vocabulary import LONGEST_NOUN, LONGEST_PHRASE

PeopleAre = Annotated[
    str, typer.Option(help=f"What to call the people: a plural of at most {LONGEST_NOUN} characters.")
]
ProvidersAre = Annotated[
    str, typer.Option(help=f"What to call the providers: a plural of at most {LONGEST_NOUN} characters.")
]
SuccessIs = Annotated[
    str,
    typer.Option(
        help=f"What they do on success, as in 'pass the exam': at most {LONGEST_PHRASE} characters."
    ),
]
PersonIs = Annotated[str, typer.Option(help="One of the people, if the singular is irregular.")]
ProviderIs = Annotated[str, typer.Option(help="One of the providers, if the singular is irregular.")]
