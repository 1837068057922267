"""A question put to a river, complete enough to be asked again."""

from dataclasses import dataclass

from .frontier import Frontier
from .plan import Plan


@dataclass(frozen=True)
class Scenario:
    question: str = "budget"
    amount: float = 0.0
    objective: str = "upstream"
    above: str | None = None
    weights: tuple[float, ...] | None = None

    def narrowed(self, frontier: Frontier) -> Frontier:
        return frontier if self.above is None else frontier.above(self.above)

    def asked_of(self, frontier: Frontier) -> Plan:
        return frontier.at_budget(self.amount)
