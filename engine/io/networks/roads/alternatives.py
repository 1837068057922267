"""The tables of actions (§2.4.3) and of delays (§6.1.1), and the roads with them applied."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ....core.errors import InputError, counted
from ....core.problem import Actions
from ....roads.fates import Delays, Fates
from ....roads.problem import Roads
from ....runtime.arrays import Floats
from ....saa.problem import switches_of
from ...study.settings import NUMBERED_STRETCHES, settings_from
from ..assembly import NetworkImport, Sheet
from .delays import SLACK, Listed, read_delays, with_survival, worse_at
from .flood_maps.problem import FloodedRoads
from .hazards import Hazards

_UNSAID = dict.fromkeys(("survival", "delay", "delayed", "years"), np.nan)


@dataclass
class Alternatives:
    """Opened before the crossings are settled, since the delays can give their survival."""

    job: NetworkImport
    actions: Sheet | None
    delays: dict[tuple[str, str], Listed]

    @classmethod
    def opened(cls, job: NetworkImport) -> "Alternatives":
        study = job.study
        if study.actions and study.actions_are_for_roads:
            job.study = replace(study, files={**study.files, "crossing_actions": study.actions})
        actions = job.open("crossing_actions", "id", "cost")
        delays = job.open("delays", "id", "delay", "probability")
        ids = actions.keys("id") if actions and study.flood_maps else ()
        if any(re.fullmatch(r"stretch-\d+", key) for key in ids):
            given = job.log.settings.changed() | {"project_length": 0.0}
            job.log.settings = settings_from(NUMBERED_STRETCHES, given)
            job.log.assume("The table of actions names stretches by number, so none are merged.")
        return cls(job, actions, read_delays(delays) if delays else {})

    def settling(self, hazards: Hazards) -> Hazards:
        """The hazards, with the survivals that the delays give and without delays of their own."""
        if not self.delays:
            return hazards
        hazards, survival = hazards.copy(), hazards["survival"].to_numpy(float, copy=True)
        is_listed = np.zeros(len(hazards), bool)
        for at, keys in enumerate(zip(hazards["id"], hazards["action"], strict=True)):
            if listed := self._listed(keys, ""):
                is_listed[at] = True
                survival[at] = listed.survival if np.isnan(survival[at]) else survival[at]
                hazards.loc[at, "delayed"] = min(listed.failing, 1)
        if count := hazards["id"][is_listed & hazards["delay"].notna()].nunique():
            self.job.log.assume(
                f"The table of delays takes the place of the delay column at "
                f"{counted(count, 'crossing')}."
            )
        return hazards.assign(survival=survival)

    def applied(self, roads: Roads, hazards: Hazards, years: Floats | None) -> Roads:
        """`years` are the return periods of the roads' floods, if those are nested."""
        if self.actions is None and not self.delays and not roads.has_rivals:
            return roads
        offers = self._offers(roads, years)
        self._check_delays(roads, hazards, offers)
        offers = offers[offers["cost"].notna()].sort_values("site", kind="stable")
        site = offers["site"].to_numpy(np.int64)
        actions = Actions(site, offers["name"].to_numpy(object), offers["cost"].to_numpy(float))
        fates = self._fates(
            roads, hazards, offers.assign(switch=switches_of(site, len(roads))), years
        )
        sites, listed = roads.sites.copy(), roads.ids[:0]
        if self.actions:
            listed = self.actions.keys("id")
            for column in {"cost_assumed", "cost_estimated"} & set(sites):
                sites[column] &= ~sites["id"].isin(listed)
            if "cost_spread" in sites:
                sites["cost_spread"] = sites["cost_spread"].where(~sites["id"].isin(listed))
            self.job.say_unpriced(len(roads) - len(np.unique(site)), roads.noun)
            self.job.counts["Actions"] = len(actions)
        return replace(
            roads,
            actions=actions,
            sites=sites,
            estimated=frozenset(pair for pair in roads.estimated if pair[0] not in set(listed)),
            fates=fates,
            report=self.job.finished()["report"],
        )

    def _listed(self, keys: tuple[str, str], action: str) -> Listed | None:
        """`keys` are a crossing's own id, and that of the site that it is bought as."""
        own, shared = (self.delays.get((key, action.casefold())) for key in keys)
        return own or shared

    def _offers(self, roads: Roads, years: Floats | None) -> pd.DataFrame:
        """The table speaks for the crossings that it lists, and the cost column for the others."""
        actions, sheet, log = roads.actions, self.actions, self.job.log
        usual = pd.DataFrame(
            {"site": actions.site, "name": actions.name, "cost": actions.cost, "origin": ""}
        ).assign(**_UNSAID)
        if isinstance(roads, FloodedRoads):
            usual["years"] = roads.works_of(np.arange(len(actions)))["years"]
        if sheet is None:
            return usual
        # The cost of 1 that stands in for a missing column is not money.
        is_priced = ~roads.sites["cost_assumed"].to_numpy(bool)[actions.site]
        usual = usual[is_priced | roads.cost_is_estimate]
        offers = _read_actions(sheet, roads, years)
        if count := usual["site"].isin(offers["site"]).sum():
            log.assume(
                f"{sheet.table.name} takes the place of any other cost at "
                f"{counted(count, roads.noun)}."
            )
        if count := offers["cost"].isna().sum():
            log.assume(f"An action with no cost is not offered ({counted(count, 'action')}).")
        log.assume(f"A plan takes at most one action at a {roads.noun}, and pays only for that.")
        return pd.concat([usual[~usual["site"].isin(offers["site"])], offers], ignore_index=True)

    def _check_delays(self, roads: Roads, hazards: Hazards, offers: pd.DataFrame) -> None:
        if self.delays and roads.floods:
            raise InputError(
                "Give floods or a table of delays, not both: each says what can fail. A table of "
                "floods can give a delay on each of its rows."
            )
        shared = hazards["action"].where(hazards["action"] != "", hazards["id"])
        site_of = dict(zip([*hazards["id"], *shared], [*shared, *shared], strict=True))
        offered = set(
            zip(roads.ids[offers["site"]], map(str.casefold, offers["name"]), strict=True)
        )
        for (key, action), listed in self.delays.items():
            if key not in site_of:
                self._fault(listed.origin, f'no crossing is called "{key}".')
            elif action and (site_of[key], action) not in offered:
                self._fault(listed.origin, f'"{key}" has no action "{action}".')
        self.job.log.faults.raise_any()

    def _fates(
        self, roads: Roads, hazards: Hazards, offers: pd.DataFrame, years: Floats | None
    ) -> Fates:
        risks = roads.risks
        lanes = pd.DataFrame({"risk": np.arange(len(risks.site)), "site": risks.site})
        lanes = lanes.merge(offers, how="left").fillna({"name": "", "origin": ""})
        risk, switch = lanes["risk"].to_numpy(), lanes["switch"].fillna(lanes["site"])
        withstands = np.zeros(len(lanes), np.int64)
        if roads.floods:
            withstands[:] = len(roads.floods.probability)
            if years is not None:
                standard = lanes["years"].to_numpy(float)
                is_rated = ~np.isnan(standard)
                withstands[is_rated] = np.searchsorted(years, standard[is_rated] + SLACK)
            before = after = Delays(np.zeros((len(lanes), 1)), np.ones((len(lanes), 1)))
        else:
            # Rows that repeat a crossing on one link must not each add its delay.
            share = hazards["share"].where(~hazards.duplicated(["id", "link"]), 0.0)
            keys = list(zip(hazards["id"], roads.ids[risks.site], strict=True))
            places = list(zip(keys, share, strict=True))
            todays = [self._today(roads, at, *place) for at, place in enumerate(places)]
            self.job.log.faults.raise_any()
            afters = [
                self._after(lane, todays[at], risks.survival_after[at], *places[at])
                for at, lane in zip(risk, lanes.itertuples(), strict=True)
            ]
            self.job.log.faults.raise_any()
            before, after = Delays.stacked([todays[at] for at in risk]), Delays.stacked(afters)
        return Fates(risk, switch.to_numpy(np.int64), before, after, withstands)

    def _today(self, roads: Roads, risk: int, keys: tuple[str, str], share: float) -> Delays:
        survival, delayed = roads.risks.survival[risk], roads.risks.delayed[risk]
        if not (listed := self._listed(keys, "")):
            at_most = np.minimum([survival, survival + delayed], 1)
            return Delays(np.array([0, roads.risks.delay[risk]]), at_most)
        if why := listed.fault_with(survival):
            self._fault(listed.origin, f'for "{keys[0]}", {why}')
        return listed.steps(survival, share)

    def _after(
        self, lane: Any, today: Delays, usual: float, keys: tuple[str, str], share: float
    ) -> Delays:
        """`usual` is the crossing's own survival after, for an action that is not in the table."""
        now, called = today.at_most[0], f'"{lane.name}" at "{keys[0]}"'
        listed = self._listed(keys, lane.name) if lane.name else None
        survival = lane.survival if lane.origin else usual
        if lane.delay > 0:
            if listed:
                self._fault(lane.origin, f"{called} has delays in {listed.origin} too.")
            rest = 1 - (now if np.isnan(survival) else survival)
            chance = rest if np.isnan(lane.delayed) else lane.delayed
            listed = Listed(np.array([lane.delay]), np.array([chance]), lane.origin)
        if not listed:
            if survival < now - SLACK:
                self._fault(lane.origin, f"{called} survives less often than today's {now:g}.")
            return with_survival(today, 1.0 if np.isnan(survival) else survival)
        if np.isnan(survival) or (not lane.origin and usual == 1):
            survival = now if np.isnan(listed.survival) else listed.survival
        after = listed.steps(survival, share)
        if why := listed.fault_with(survival):
            self._fault(listed.origin, f"for {called}, {why}")
        elif len(worse := worse_at(today, after)):
            lost, chance = today.lost[worse[-1]] / (share or 1), today.at_most[worse[-1]]
            state = f"losing no more than {lost:g}" if lost else "being intact"
            why = f"{called} would do harm: its chance of {state} is below today's {chance:g}."
            self._fault(listed.origin, why)
        return after

    def _fault(self, origin: str, why: str) -> None:
        self.job.log.faults.add("The road data", f"{origin}: {why}")


def _read_actions(sheet: Sheet, roads: Roads, years: Floats | None) -> pd.DataFrame:
    names = sheet.texts("action")
    names[names == ""] = roads.action_name
    offers = pd.DataFrame(
        {
            "site": sheet.rows_in("id", roads.ids, roads.noun),
            "name": names,
            "cost": sheet.amounts("cost"),
            "origin": [sheet.where(at) for at in range(len(sheet))],
            "survival": sheet.chances("survival_after"),
            "delay": sheet.amounts("delay"),
            "delayed": sheet.chances("delayed"),
            "years": sheet.amounts("return_period"),
        }
    )
    is_twice = offers.assign(name=offers["name"].str.casefold()).duplicated(["site", "name"])
    is_rated = offers["years"].notna()
    checks = [
        (
            is_twice & (offers["site"] >= 0),
            "id",
            "{} has this action twice. Name each its own way.",
        ),
        ((offers["delayed"] > 0) & ~(offers["delay"] > 0), "delayed", "{} needs a delay."),
        (is_rated & (years is None), "return_period", "{} needs floods with return periods."),
    ]
    if roads.floods:
        why = "{} cannot be used with given floods. Give the return_period that it withstands."
        checks += [
            ((offers["survival"] < 1) & ~is_rated, "survival_after", why),
            (offers["delay"] > 0, "delay", why),
        ]
    for wrong, role, why in checks:
        sheet.refuse(wrong.to_numpy(), role, why)
    sheet.log.faults.raise_any()
    if is_rated.any():
        sheet.log.assume(
            "An action with a return period withstands the floods up to it, and does nothing in "
            "larger ones."
        )
    return offers
