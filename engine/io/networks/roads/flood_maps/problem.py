"""Roads whose floods come from depth rasters."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from .....core.problem import Edit, action_called, actions_at, row_of
from .....roads.problem import Roads
from .....runtime.arrays import Ints, Shapes
from .extents import Extent

STRETCH, RAISE = "flooded stretch", "raise"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FloodedRoads(Roads):
    """Its sites are any crossings, and then the flooded stretches."""

    extents: tuple[Extent, ...]
    wet_lines: Shapes
    """The parts of roads that a flood closes or slows, in longitude and latitude."""
    wet_line_site: Ints
    works: pd.DataFrame
    """By site and action's name: the `years` of the flood that it withstands, its `line` and ends,
    and the length and greatest height raised. With no name, the row is for all a site's water."""

    noun: ClassVar[str] = "site"
    general_action: ClassVar[str] = RAISE

    def works_of(self, actions: Ints) -> pd.DataFrame:
        """An action from the user's own table is taken to cover all of its site."""
        site, name = self.actions.site[actions], self.actions.name[actions]
        is_ours = pd.MultiIndex.from_arrays([site, name]).isin(self.works.index)
        keys = pd.MultiIndex.from_arrays([site, np.where(is_ours, name, "")])
        return self.works.reindex(keys).reset_index(drop=True)

    def action_columns(self, actions: Ints) -> dict[str, Any]:
        works = self.works_of(actions).drop(columns=["line", "years"])
        works = works.fillna({"from_street": "", "to_street": ""})
        works["height_assumed"] = works["height_assumed"].isin([True])
        return super().action_columns(actions) | {str(k): cells for k, cells in works.items()}

    def edited(self, edit: Edit) -> Self:
        if edit.field != "cost" or edit.id not in self.former_ids:
            return self._repriced(edit)
        # The cost is for part of a project, or for parts of several, so goes by their lengths.
        edited, shares = self, self.former_ids[edit.id]
        whole = self.user_columns.iloc[list(shares), 0].to_numpy(float).clip(0.01)
        lengths = whole * list(shares.values())
        for (row, share), part in zip(shares.items(), lengths / lengths.sum(), strict=True):
            rest = (1 - share) * self.actions.cost[action_called(self, row, edit.action)]
            edited = edited._repriced(
                edit._replace(id=self.ids[row], value=rest + part * float(edit.value))
            )
        return edited

    def _repriced(self, edit: Edit) -> Self:
        """With no action named, a stretch's cost is that of clearing it of every flood."""
        row = row_of(self, edit.id)
        names = self.actions.name[actions_at(self, row)]
        if not edit.action and len(names) and (row, names[-1]) in self.works.index:
            edit = edit._replace(action=names[-1])
        edited = super().edited(edit)
        return edited if len(edited.actions) == len(self.actions) else edited.with_actions_named()

    def with_actions_named(self) -> Self:
        is_stretch = (self.sites["type"] == STRETCH).to_numpy()[self.actions.site]
        is_stretch &= self.actions.name == self.action_name
        names = np.where(is_stretch, RAISE, self.actions.name).astype(object)
        return replace(self, actions=replace(self.actions, name=names))
