"""The one way in: from a history to a verdict, and from rosters to an assignment."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal

import pandas as pd

from matching_core._utils.stages import cached_property, size_of
from matching_core._utils.vocabulary import PLAIN_WORDS, Words
from matching_core.empirical.assignment.draw import Assigner
from matching_core.empirical.assignment.pools import Pairs
from matching_core.empirical.assignment.rosters import read_rosters
from matching_core.empirical.assignment.rulebook import read_rulebook
from matching_core.empirical.assignment.rules import Rule, read_rules
from matching_core.empirical.history.checked import check_history
from matching_core.empirical.inputs import Data, Input
from matching_core.empirical.settings import AssignmentTerms, MethodSettings, Names, Roles, as_label, as_names
from matching_core.empirical.structure.questions import Question
from matching_core.empirical.verdict.evaluation import Evaluation, evaluate_history
from matching_core.empirical.wording import findings as wording
from matching_core.empirical.wording import summary
from matching_core.errors import DataWarning, InputError
from matching_core.learners import CostModel
from matching_core.tables import ReadOptions
from matching_core.tables.names import name_key
from matching_core.welfare.held_out import Forecast, Gain
from matching_core.your_data.result import Result


def analyse(
    history: Data,
    outcome: str,
    higher_is_better: bool,
    person_features: Names,
    provider_features: Names = None,
    *,
    person_id: str | None = None,
    provider_id: str | None = None,
    group: Names = None,
    strata: Names = None,
    cluster: str | None = None,
    categories: Names = None,
    baseline: str = "auto",
    new_providers: bool = False,
    learner: Any = "auto",
    eta: float | Literal["auto"] = "auto",
    seed: int = 0,
    positive: str | float | None = None,
    ignore: Names = None,
    people_are: str = "",
    providers_are: str = "",
    person_is: str = "",
    provider_is: str = "",
    **reading: Any,
) -> Analysis:
    """Ask of past matches whether choosing who goes with whom would gain anything.

    Parameters
    ----------
    history : DataFrame or path
        A row for each past match. Leave its other columns in: they are searched for periods and repeats.
    outcome : str
        The column that says how a match turned out: a number, yes or no, or one of two labels.
    higher_is_better : bool
        True for a test score, False for a cost.
    person_features, provider_features : list of str
        What was known of each side before the match. With `provider_id`, the latter may be left out.
    person_id, provider_id : str, optional
        A person's rows belong together. What is particular to each provider is learned.
    group : str or list of str, optional
        Past matches were made within these, and new ones stay within them.
    strata : str or list of str, optional
        Past matches are comparable only within these. A date is cut into periods.
    cluster : str, optional
        Rows that were assigned together or share their luck: a shift, a class, a household.
    categories : list of str, optional
        Features whose values are labels although they look like numbers.
    baseline : "auto", "random" or "practice"
        What the gain is measured against, and what the plan stays near. "auto" is random matching where
        the history passes for random, and current practice otherwise.
    new_providers : bool
        Measure the gain for providers whom the model has not seen, and not for those in the history.
    learner : str or estimator
        As in `fit_cost`: a built-in learner, or any scikit-learn regressor or classifier.
    eta : float or "auto"
        The plan's sharpness. "auto" stays near the baseline as far as the evidence is weak.
    seed : int
        The source of all randomness.
    positive : str, optional
        The value that counts as 1, in an outcome with two labels such as Pass and Fail.
    ignore : str or list of str, optional
        Unused columns that are to play no part, as if they had been deleted.
    people_are, providers_are : str, optional
        What the summary and the brief call the two sides, such as "pupils". At most 40 characters each.
    person_is, provider_is : str, optional
        Their singulars, where those are irregular.
    **reading
        The keywords of `read_table`, such as `decimal` or `missing`. They hold for the rosters too.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> import matching_core as mc
    >>> history = mc.french_market(gamma=0.1).sample(5_000, seed=0)
    >>> analysis = mc.analyse(history, "y", True, person_features=["x"], provider_features=["w"])
    >>> analysis.gain_shown, analysis.gain.baseline
    (True, 'random')
    """
    if unknown := reading.keys() - ReadOptions.__dataclass_fields__.keys():
        raise TypeError(f"analyse() got an unexpected keyword argument {min(unknown)!r}")
    columns = Roles(
        outcome,
        higher_is_better,
        person_features=as_names("person_features", person_features),
        provider_features=as_names("provider_features", provider_features),
        provider_id=provider_id,
        person_id=person_id,
        group=as_names("group", group),
        strata=as_names("strata", strata),
        cluster=cluster,
        categories=as_names("categories", categories),
        positive=as_label("positive", positive),
        ignore=as_names("ignore", ignore),
    )
    settings = MethodSettings(
        learner=learner, eta=eta, seed=seed, baseline=baseline, new_providers=new_providers
    )
    words = Words.for_own_data(people_are, providers_are, person_is, provider_is)
    analysis = Analysis(Input.of("history", history, ReadOptions(**reading)), columns, settings, words=words)
    doubts = (*analysis.history.table.doubts, *analysis.past.doubts, *wording.objections(analysis.evaluation))
    for doubt in doubts:
        warnings.warn(doubt, DataWarning, stacklevel=2)
    return analysis


class Analysis:
    """What a history says about matching. Made by `analyse`; printing it gives the command's summary.

    Attributes
    ----------
    forecast : Forecast or None
        What the plan would gain for people and providers like the history's: `estimate`, `low` and `high`.
        None where the model is not followed, or cannot be trusted. Rely on it where `gain_shown`.
    gain : Gain
        The test: a gentler plan's held-out gain and its interval. Both gains are in the outcome's units,
        positive where the plan is better.
    gain_shown : bool
        The verdict: the interval lies above zero, every check passed, no question is open, and the
        pattern has not faded.
    questions : tuple
        One for each unused column on which the verdict hangs. Printing it gives both results, and the flag
        for each answer. Answer with the keyword of the same name: `strata`, `cluster` or `ignore`.
    notes : tuple of str
        Why a verdict is withheld, what was dropped, and what was noticed in the table.
    column_report : DataFrame
        A row for each `column` of the history: what it `holds`, its `use`, and `why`.
    eta : float
        The sharpness at which `assign` follows the model.
    detectable_gain : float or None
        The gain that so many matches would show four times in five.
    by_period : DataFrame or None
        With a date: the pattern's `strength` in each `period`, with a 95% interval. Those marked `forward`
        were scored by a model that saw only earlier ones.
    provider_averages : DataFrame or None
        How much better than the others each provider does, with a 95% interval.
    model : CostModel
        Fitted on the whole history. Its costs are lower where the outcome is better.

    Examples
    --------
    >>> import matching_core as mc
    >>> history = mc.french_market(gamma=0.1).sample(5_000, seed=0)
    >>> analysis = mc.analyse(history, "y", True, "x", "w")
    >>> people = pd.DataFrame({"name": ["P1", "P2"], "x": [0.1, 0.6]})
    >>> staff = pd.DataFrame({"desk": ["A", "B"], "w": [1.5, -1.5]})
    >>> analysis.assign(people, staff, person_id="name", provider_id="desk").table["desk"].tolist()
    ['B', 'A']
    """

    def __init__(
        self,
        history: Input,
        columns: Roles,
        settings: MethodSettings,
        needs_ids: bool = True,
        words: Words = PLAIN_WORDS,
    ) -> None:
        """Reads and checks the history. The slow part waits until it is asked for."""
        if settings.new_providers and not columns.provider_features:
            raise InputError(
                "A gain for new providers needs their features: an id says nothing of anyone new."
            )
        features = {name_key(name) for name in (*columns.person_features, *columns.provider_features)}
        labelled = [name for name in history.labelled if name_key(name) in features]
        self.columns = replace(
            columns, categories=tuple(dict.fromkeys([*columns.categories, *labelled])), capacity=None
        )
        self.history, self.settings, self._words = history, settings, words
        self.past = check_history(history.table, self.columns, needs_ids=needs_ids)

    @cached_property
    def evaluation(self) -> Evaluation:
        """All that was found in the history. It is computed when first asked for."""
        return evaluate_history(self.past, self.settings).in_words(self._words)

    def evaluated(self) -> Analysis:
        """Run the evaluation now, and return this analysis."""
        _ = self.evaluation.forecast
        return self

    @property
    def gain(self) -> Gain:
        """The held-out gain, with its 95% interval."""
        return self.evaluation.gain

    @property
    def forecast(self) -> Forecast | None:
        return self.evaluation.forecast

    @property
    def gain_shown(self) -> bool:
        """Whether a gain is claimed."""
        return self.evaluation.gain_shown

    @property
    def questions(self) -> tuple[Question, ...]:
        """What only the user can say about unused columns."""
        return self.evaluation.questions

    @property
    def by_period(self) -> pd.DataFrame | None:
        """The strength of the pattern in each period of the history."""
        over_time = self.evaluation.over_time
        return None if over_time is None else over_time.table

    @property
    def notes(self) -> tuple[str, ...]:
        """What was withheld, dropped or noticed."""
        return (*self.history.table.doubts, *summary.notes(self.evaluation))

    @property
    def column_report(self) -> pd.DataFrame:
        """What was done with each column of the history, and why."""
        return self.evaluation.column_report

    @property
    def eta(self) -> float:
        """The sharpness at which `assign` follows the model."""
        return self.evaluation.eta

    @property
    def detectable_gain(self) -> float | None:
        """The gain that this history would show four times in five."""
        return self.evaluation.power.detectable if self.evaluation.power else None

    @property
    def provider_averages(self) -> pd.DataFrame | None:
        """How each provider does against the others."""
        return self.evaluation.averages and self.evaluation.averages.table

    @property
    def model(self) -> CostModel:
        """The estimated cost of any match, from the whole history."""
        return self.evaluation.model

    @property
    def nbytes(self) -> int:
        """Roughly the memory that it holds."""
        fitted = self.model.nbytes + self.evaluation.verdict.held_out.nbytes
        return size_of(self.past.table) + 2 * size_of(self.past.history) + fitted

    def assign(
        self,
        people: Data,
        providers: Data,
        *,
        person_id: str | None = None,
        provider_id: str | None = None,
        capacity: str | None = None,
        share_evenly: bool = True,
        rules: Data | None = None,
        require: str | Iterable[str] | None = None,
        max_loss: float | None = None,
        still_to_come: int = 0,
        no_self_pairs: bool = False,
        pilot: float | None = None,
    ) -> Result:
        """Draw an assignment of people to providers. Nothing is fitted again.

        Parameters
        ----------
        people, providers : DataFrame or path
            A row for each, with an id, the history's features and any group. A provider may have a row in
            each of several groups.
        person_id, provider_id : str, optional
            The rosters' id columns. By default the analysis's.
        capacity : str, optional
            The column with each provider's places. By default each has one.
        share_evenly : bool
            True: everyone has the same chance of a place, and loads are in proportion to capacity. False:
            capacities are ceilings, and the best predicted total is sought.
        rules : DataFrame or path, optional
            Both id columns and `rule`, which is "forbid" or "fix".
        require : str or list of str, optional
            Each as "A=x:B=y": people whose A is x go only to providers whose B is y.
        max_loss : float, optional
            Nobody's predicted outcome, over all draws, falls more than this below the baseline's.
        still_to_come : int
            So many more people, who resemble the history's, will share these places.
        no_self_pairs : bool
            An id on both rosters is one person, who may not be paired with themselves.
        pilot : float, optional
            The share of the people, such as 0.5, who are dealt by lot to the plan. The others get the
            baseline. The table then has their `arm`, for `analyse_pilot`.

        Returns
        -------
        Result
            With `table`, `loads`, `providers_left`, `winners()` and `save(folder)`.
        """
        terms = AssignmentTerms(
            person_id=person_id or self.columns.person_id,
            provider_id=provider_id or self.columns.provider_id,
            capacity=capacity,
            share_evenly=share_evenly,
            require=as_names("require", require),
            max_loss=max_loss,
            still_to_come=still_to_come,
            no_self_pairs=no_self_pairs,
            pilot=pilot,
        )
        options = replace(self.history.table.options, sheet=None)
        given = {"people": people, "providers": providers} | ({} if rules is None else {"rules": rules})
        inputs = {role: Input.of(role, data, options) for role, data in given.items()}
        for doubt in (doubt for read in inputs.values() for doubt in read.table.doubts):
            warnings.warn(doubt, DataWarning, stacklevel=2)
        result = self.assign_from(inputs, terms)
        for doubt in result.assignment.doubts:
            warnings.warn(doubt, DataWarning, stacklevel=2)
        return result

    def assign_from(
        self,
        inputs: dict[str, Input],
        terms: AssignmentTerms,
        rules: tuple[Rule, ...] | None = None,
        recorded: Pairs | None = None,
    ) -> Result:
        """`assign`, for tables that have been read. `rules` stand in place of the inputs' table of them.

        Every input is checked before the slow part starts.
        """
        rosters = read_rosters(inputs["people"].table, inputs["providers"].table, self.past, terms)
        if rules is None:
            names = rosters.people.ids.name, rosters.providers.ids.name
            rules = read_rules(inputs["rules"].table, *names) if "rules" in inputs else ()
        rulebook = read_rulebook(rosters, rules, terms)
        assignment = self._assigner.assign(rosters, rulebook, terms, recorded)
        return Result(
            evaluation=self.evaluation,
            assignment=assignment,
            columns=self.columns,
            inputs=inputs | {"history": self.history},
        )

    @cached_property
    def _assigner(self) -> Assigner:
        return Assigner(self.evaluation)

    def __str__(self) -> str:
        return summary.as_text(summary.of_history(self.evaluation))

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return summary.as_html(
            summary.of_history(self.evaluation), (*self.history.table.doubts, *self.evaluation.notes)
        )
