"""What a presenter hands to the screen, the terminal or a file: plain text, ready to lay out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..runtime.arrays import Floats, Shapes
from . import wording

SHADES, _OUT_OF_PLAY = 32, 255
Facts = list[tuple[str, str]]
"""Labels with their values."""


class Headline(NamedTuple):
    """A plan's large figures, each with the small print under it."""

    value: str
    gain: str
    value_note: str
    projects: str
    projects_note: str
    proof: str
    proof_note: str
    other: str
    """What the plan does for the other objective."""
    lead: str = ""
    """A figure that says more than the value, and stands before it. Most plans have none."""
    lead_gain: str = ""
    lead_note: str = ""


class BarPair(NamedTuple):
    """Two bars' lengths, from 0 to 1, and their figures."""

    today: float
    plan: float
    words: str


class FloodRow(NamedTuple):
    flood: int
    name: str
    bars: list[BarPair]
    note: str
    """Which stations and hospitals are under water."""
    cut_off: list[str]
    """Today and with the plan: a bit for each point of the map, in Base64."""


class FloodTable(NamedTuple):
    """Each flood by itself, with a pair of bars under each heading."""

    headings: list[str]
    rows: list[FloodRow]
    lead: int
    """The flood that the headline is about."""
    note: str
    left_off: str
    """Says how many floods have no row, if any."""


class Shading(NamedTuple):
    """What a plan's map shows, and the words at the two ends of its legend."""

    title: str
    low: str = "0%"
    high: str = "100%"


class MapShades(NamedTuple):
    """How a map is coloured: for each row a shade from 0 to 1, or NaN where it is out of play."""

    shades: Floats
    shading: Shading
    ramp: tuple[str, ...]

    @property
    def levels(self) -> NDArray[np.uint8]:
        """A byte for each row, as the page takes them."""
        return np.nan_to_num(np.rint(self.shades * SHADES), nan=_OUT_OF_PLAY).astype(np.uint8)


class HeldBack(NamedTuple):
    """The barriers outside an area that hold its plan back."""

    barriers: pd.DataFrame
    gain_if_all_fixed: float
    words: str
    """What heads the table."""


class Effect(NamedTuple):
    """The column of a plan's table that says what each project changes."""

    heading: str
    before: str
    """The column to show or, if `after` names one too, the first of two shares."""
    after: str = ""

    def in_words(self, table: pd.DataFrame) -> list[str]:
        if not self.after:
            return [wording.rounded(number) for number in table[self.before]]
        shares = zip(table[self.before], table[self.after], strict=True)
        # A road that fails once in 500 years must not read as one that never does.
        return [
            " → ".join(wording.percent(each) if each > 0.99 else f"{each:.0%}" for each in pair)
            for pair in shares
        ]


class SiteLinks(NamedTuple):
    """Other sites, to be offered as links."""

    shown: Sequence[tuple[str, str, str]] = ()
    """Each one's id, its name, and the words that follow."""
    more: int = 0
    """How many are left off."""


class Scope(NamedTuple):
    """What is being planned. Only a part of the problem has a `note`."""

    title: str
    size: str
    badges: list[str]
    lead: str = ""
    """Stands out at the start of the note."""
    note: str = ""
    links: SiteLinks = SiteLinks()


@dataclass
class Card:
    """What there is to say about one point or line of the map."""

    title: str
    subtitle: str
    facts: Facts
    verdict: str = ""
    is_chosen: bool = False
    remark: str = ""
    links_title: str = ""
    links: SiteLinks = field(default_factory=SiteLinks)
    route: Shapes | None = None
    """Lines to outline on the map."""
    site: int | None = None
    """The row whose own columns are shown."""
    has_tools: bool = False
    """Whether that site can be locked and edited."""
    passing: dict[int | None, str] | None = None
    """Passabilities to edit: today's under None, and each action's under its number."""
    can_explain: bool = False
    is_planned_above: bool | None = None
    """Whether the plan is for all above this site; None if it never can be."""
