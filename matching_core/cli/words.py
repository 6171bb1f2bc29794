"""The flags for what a user's own people and providers are called."""

from typing import TYPE_CHECKING

from matching_core._utils.vocabulary import NOUNS
from matching_core.cli.options import flag_for

if TYPE_CHECKING:
    PeopleAre = str
    ProvidersAre = str
    PersonIs = str
    ProviderIs = str
else:
    PeopleAre, ProvidersAre, PersonIs, ProviderIs = map(flag_for, NOUNS)
