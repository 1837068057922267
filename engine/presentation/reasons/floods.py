"""Each flood by itself: who is cut off in it, and how long help takes, today and with a plan."""

from base64 import b64encode

import numpy as np

from ...core.errors import counted
from ...core.problem import NOTHING
from ...roads.problem import Roads
from ...runtime.arrays import Floats, Ints
from .. import wording
from ..views import BarPair, FloodRow, FloodTable

_MOST_SHOWN, _MOST_ON_A_CARD = 8, 3


def who(roads: Roads, weight: float) -> str:
    """As in "1,200 people"."""
    count = wording.rounded(weight)
    return f"{count} {roads.counted_as[count != '1']}"


def standard_in_words(roads: Roads) -> str:
    """What the trips that are in time do, as in "reached from a station within 8 min"."""
    verb = "arriving" if not roads.has_calls else "reached from a station"
    verb = "brought to a hospital" if roads.has_calls and roads.hubs[0].is_destination else verb
    return f"{verb} within {roads.within:g} min"


def floods_shown(roads: Roads) -> Ints:
    """The floods that cut off the most in an average year, the first most of all.

    They are chosen by today's roads, so that they stay the same as the budget moves.
    """
    assert roads.floods is not None
    today = roads.timed.in_floods(NOTHING)
    harm = today.share_failed * roads.floods.probability[: len(today.share_failed)]
    return np.lexsort((today.mean_cost, harm))[::-1][:_MOST_SHOWN]


def lead_of(roads: Roads, chosen: Ints) -> tuple[str, str, str]:
    """How many are cut off, or late under a standard; the change; and the words that follow."""
    shown, total = floods_shown(roads), float(roads.trips.weight.sum())
    before, now = (roads.in_floods(each, shown).share_failed[0] for each in (NOTHING, chosen))
    what = "cut off" if roads.within is None else f"not {standard_in_words(roads)}"
    flood = roads.flood_names[shown[0]]
    where = f"the {flood.name}" if flood.years else f"“{flood.name}”"
    if not before and roads.within is None:
        return who(roads, 0), "", "cut off in any flood, as today"
    note = f"{what} in {where} ({wording.percent(now)}), "
    if np.isclose(before, now, rtol=1e-9, atol=0):
        return who(roads, now * total), "", f"{note}as today"
    today = f"down from {wording.rounded(before * total)} today ({wording.percent(before)})"
    return who(roads, now * total), f"−{wording.rounded((before - now) * total)}", note + today


def cut_off_without(roads: Roads, chosen: Ints, site: int) -> list[tuple[str, str]]:
    """For a project of the plan: how many more the worst floods would cut off without it."""
    rest = chosen[roads.actions.site[chosen] != site]
    if not roads.flood_names or len(rest) == len(chosen):
        return []
    shown = np.sort(floods_shown(roads)[:_MOST_ON_A_CARD], kind="stable")
    without, now = (roads.timed.in_floods(each, shown).share_failed for each in (rest, chosen))
    return [
        (f"Without it, {roads.flood_names[flood].name}", f"another {who(roads, weight)} cut off")
        for flood, weight in zip(shown, (without - now) * roads.trips.weight.sum(), strict=True)
        if weight > 0
    ]


def table_of(roads: Roads, chosen: Ints) -> FloodTable:
    shown, total = floods_shown(roads), float(roads.trips.weight.sum())
    timed = [roads.timed.in_floods(each, shown) for each in (NOTHING, chosen)]
    trip, unit = "call" if roads.has_calls else "trip", roads.labels.time_unit
    columns = {
        f"{roads.counted_as[1].capitalize()} cut off": _bars(
            *(each.share_failed * total for each in timed)
        ),
        f"Mean {trip} ({unit})": _bars(*(each.mean_cost for each in timed)),
    }
    if roads.within is not None:
        shares = [1 - roads.in_floods(each, shown).share_failed for each in (NOTHING, chosen)]
        # Rounded down, so that 100 means all.
        percents = [np.floor(1_000 * each + 1e-6) / 10 for each in shares]
        columns[f"Within {roads.within:g} min (%)"] = _bars(percents[0], percents[1], end=100)
    rows = [
        FloodRow(
            int(shown[at]),
            roads.flood_names[shown[at]].name,
            [column[at] for column in columns.values()],
            _on_facilities(roads, int(shown[at])),
            [b64encode(each.failed_places[at].tobytes()).decode() for each in timed],
        )
        for at in np.argsort(shown, kind="stable")
    ]
    note = (
        f"Cut off: no route, or one that takes longer than the {trip}'s penalty, which the mean "
        "then counts."
    )
    more = len(roads.flood_names) - len(rows)
    left_off = f"Not shown: {counted(more, 'flood')} with less to lose in an average year."
    return FloodTable(list(columns), rows, int(shown[0]), note, left_off * bool(more))


def _bars(today: Floats, plan: Floats, *, end: float = 0) -> list[BarPair]:
    end = end or float(today.max()) or 1.0
    return [
        BarPair(was / end, now / end, wording.from_to(wording.rounded(was), wording.rounded(now)))
        for was, now in zip(today.tolist(), plan.tolist(), strict=True)
    ]


def _on_facilities(roads: Roads, flood: int) -> str:
    wet, out = roads.facilities_in(flood)
    groups = {"out of service": out, "under water": [name for name in wet if name not in out]}
    return " ".join(
        f"{len(names):,} {words}: {', '.join(names[:5])}{' and others' * (len(names) > 5)}."
        for words, names in groups.items()
        if names
    )
