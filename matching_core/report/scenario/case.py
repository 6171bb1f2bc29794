"""All that the story of a scenario draws on, computed once."""

from dataclasses import dataclass

from matching_core._utils.vocabulary import Words
from matching_core.simulation.decision import reruns
from matching_core.simulation.decision.answer import Answer, Pilot, pilot_for
from matching_core.simulation.decision.policies import Policy, cap_in_use, compare_policies
from matching_core.simulation.decision.reruns import AtMeasured, Reruns
from matching_core.simulation.decision.stakes import Stakes
from matching_core.simulation.results import Results


@dataclass(frozen=True, kw_only=True)
class Case:
    """`measured` is None outside the French market. `longer` is empty where it would be too slow."""

    results: Results
    stakes: Stakes
    priority: float
    cap: float
    policies: dict[str, Policy]
    answer: Answer
    measured: AtMeasured | None
    curve: list[Reruns]
    longer: list[Reruns]
    pilot: Pilot | None

    @classmethod
    def of(cls, results: Results, stakes: Stakes, *, priority: float, max_loss: float) -> "Case":
        longer = reruns.longer_points(results)
        return cls(
            results=results,
            stakes=stakes,
            priority=priority,
            cap=cap_in_use(max_loss),
            policies=compare_policies(results, max_loss),
            answer=Answer(stakes, reruns.rerun([reruns.own_point(results)])[0]),
            measured=reruns.at_measured(results) if results.scenario.is_french else None,
            curve=reruns.rerun(reruns.curve_points(results)),
            longer=reruns.rerun(longer) if reruns.seconds_for(longer) <= reruns.PATIENCE else [],
            pilot=pilot_for(results, stakes, results.outcome().gain),
        )

    @property
    def words(self) -> Words:
        return self.results.words

    @property
    def if_as_measured(self) -> Reruns | None:
        """The reruns at the measured gamma, where the scenario assumes another."""
        if self.measured is None or self.measured.same_settings.scenario == self.results.scenario:
            return None
        return self.measured.same_settings
