"""The steps that every import of roads, land or a graph shares."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError, counted
from ...core.problem import Labels
from ...core.reading.report import Report
from ...core.remedies import add_file
from ...runtime.arrays import Flags, Floats, Ints, Texts
from ...runtime.geodata import shapely
from ..formats.opening import layer_names
from ..formats.table import Table
from ..importing import Import, currency_in
from ..log import ImportLog
from ..meanings.shares import read_chances
from ..naming import study_name
from ..sources.profile import recognised
from ..study.study import Source
from ..tables.columns import Found
from ..tables.own_columns import own_columns
from ..tables.points import has_points, read_points
from ..tables.roles import ALIASES_IN, NETWORK_ROLES, plain
from ..tables.values import read_amounts, read_choices, read_coordinates, read_keys
from .extract import StandIn, extract_table, is_extract


@dataclass
class Sheet:
    """A table whose columns are read by role. A role without a column reads as blanks."""

    table: Table
    found: Found
    log: ImportLog
    _keys: dict[str, Texts] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.table.frame)

    def __contains__(self, role: str) -> bool:
        return role in self.found

    def keep(self, rows: Ints | Flags) -> None:
        """Go on with these rows alone. One that is named twice keeps its number in both copies."""
        self.table = self.table.take(rows)
        self._keys = {role: keys[rows] for role, keys in self._keys.items()}

    def fill(self, role: str, cells: Texts) -> None:
        """Go on with these cells for a role."""
        column = self.found.setdefault(role, f"{role} (worked out)")
        self.table = replace(self.table, frame=self.table.frame.assign(**{column: cells}))
        self._keys.pop(role, None)

    def texts(self, role: str) -> Texts:
        return self.table.texts(self.found.get(role))

    def keys(self, role: str) -> Texts:
        if role not in self:
            return self.texts(role)
        if role not in self._keys:
            self._keys[role] = read_keys(self.table, self.found[role], self.log)
        return self._keys[role].copy()

    def amounts(self, role: str, unit: str = "") -> Floats:
        """With a `unit`, amounts whose header or cells name another are converted to it."""
        if role not in self:
            return np.full(len(self), np.nan)
        return read_amounts(self.table, self.found[role], self.log, unit=unit)

    def chances(self, role: str) -> Floats:
        return read_chances(self.table, self.found.get(role), self.log)

    def flags(self, role: str) -> Floats:
        return read_choices(self.table, self.found.get(role), self.log)

    def unmapped(self, name: str) -> Texts:
        """A column that has no role of its own, such as a second OpenStreetMap tag."""
        return self.table.texts(self.table.called(name))

    def own_columns(self) -> pd.DataFrame:
        return own_columns(self.table, set(self.found.values()), self.log)

    def where(self, at: int | np.integer[Any]) -> str:
        return f"{self.table.name}, {self.table.place(self.table.frame.index[at])}"

    def refuse(self, wrong: Flags, role: str, why: str) -> None:
        """`why` may hold {} for the cell."""
        if not wrong.any():
            return
        cells = self.texts(role)
        for at in np.flatnonzero(wrong):
            message = why.replace("{}", f'"{cells[at]}"')
            row = self.table.frame.index[at]
            self.log.fault(self.table, row, self.found.get(role, role), message)

    def filled(self, role: str) -> Texts:
        keys = self.keys(role)
        self.refuse(keys == "", role, "it is empty.")
        return keys

    def ids(self, stem: str) -> Texts:
        """Without a column, the rows are numbered."""
        if "id" not in self:
            return np.array([f"{stem}-{n}" for n in range(1, len(self) + 1)], dtype=object)
        keys = self.filled("id")
        self.refuse(pd.Series(keys).duplicated().to_numpy(), "id", "{} is there more than once.")
        return keys

    def rows_in(self, role: str, known: Texts, what: str) -> Ints:
        """Where each cell is among the `known` ids, which are distinct."""
        rows = pd.Index(known).get_indexer(pd.Index(self.filled(role)))
        self.refuse(rows < 0, role, f"no {what} is called {{}}.")
        return rows

    @property
    def has_points(self) -> bool:
        return has_points(self.table, self.found)

    def points(self) -> tuple[Floats, Any]:
        """An area counts as a point inside it."""
        table = self.table
        if table.geometry is not None:
            is_area = shapely.get_dimensions(table.geometry) == 2
            shapes = table.geometry.copy()
            shapes[is_area] = shapely.point_on_surface(shapely.make_valid(shapes[is_area]))
            table = replace(table, geometry=shapes)
        return read_points(table, self.found, self.log)

    def points_in_any_plane(self) -> tuple[Floats, Any]:
        """Columns x and y with no CRS are taken as they are, and the CRS is None."""
        table = self.table
        declared = table.source.crs or self.log.settings.crs or table.crs
        if table.geometry is not None or declared or plain(self.found["lon"]).count("lon"):
            return self.points()
        axes = [
            read_coordinates(table, self.found[role], self.log, in_degrees=False)
            for role in ("lon", "lat")
        ]
        return np.column_stack(axes), None


@dataclass
class NetworkImport(Import):
    """Roads, land or a graph on its way in."""

    main_use: str
    """That of the file which holds the network itself."""
    sheets: list[Sheet] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=dict)
    rows_read: dict[str, int] = field(default_factory=dict)
    """The counts that were taken before any row was left out."""
    whole: float = 0.0
    """Σ weight × time when nothing fails, which the stakes of findings are a share of."""
    trip_weight: float = 0.0
    """Σ weight, which turns a stake into the time for one trip."""
    same_road: dict[str, str] = field(default_factory=dict)
    """For the id of a row that repeats a road, the id under which that road was kept."""
    undriven_roads: set[str] = field(default_factory=set)
    undriven_nodes: set[str] = field(default_factory=set)
    """Ids on rows that are not driven, which other files may still name."""

    @property
    def main_sheet(self) -> Sheet:
        return self.sheets[0]

    def table(self, source: Source, use: str) -> Table:
        if not is_extract(source):
            return super().table(source, use)
        table = recognised(extract_table(source, use, self.log, self.stages), use, self.log)
        return self.completed(table, use)

    def points_beside(self, sheet: Sheet) -> Table | None:
        """The tagged nodes of the OpenStreetMap extract that a sheet came from, if it did."""
        source = sheet.table.source
        if not is_extract(source) or "points" not in layer_names(source.path):
            return None
        return extract_table(replace(source, layer="points"), "", self.log, self.stages)

    def open(self, use: str, *required: str, made: Table | None = None) -> Sheet | None:
        """`made` is the table that was made from its file, if that file is no table."""
        source = self.study.files.get(use)
        main = self.study.files[self.main_use]
        is_graph = main.graph is not None or main.path.suffix.lower() == ".graphml"
        if source is None and use == "nodes" and is_graph:
            source = replace(main, layer="nodes", columns={})
        if source is None:
            return None
        table = self.completed(made, use) if made else self.table(source, use)
        if not len(table.frame) and isinstance(source, StandIn) and use != self.main_use:
            self.log.note(
                "missing_part",
                f"{table.name} has no {use}, so that part of each call is not counted.",
                add_file("Give your own", use),
            )
            return None
        if not len(table.frame):
            raise InputError(f"{table.name} has no rows.")
        roles = NETWORK_ROLES[use]
        if table.geometry is not None:
            roles = tuple(role for role in roles if role not in ("lon", "lat"))
        self.sheets.append(
            Sheet(table, self.columns.find(table, roles, aliases=ALIASES_IN.get(use)), self.log)
        )
        self.require(self.sheets[-1], *required)
        if use == "crossings" or (use == "floods" and "crossings" not in self.study.files):
            self._name_kept_roads(self.sheets[-1], "link" if use == "crossings" else "id")
        return self.sheets[-1]

    def _name_kept_roads(self, sheet: Sheet, role: str) -> None:
        """A row may name either direction of a road. Two rows that name one each are one row."""
        if self.undriven_roads and role == "link" and role in sheet:
            is_off = pd.Index(sheet.keys(role)).isin(self.undriven_roads)
            for at in np.flatnonzero(is_off):
                message = f"{sheet.where(at)} is on a road that is not driven, so cannot matter."
                self.log.note("skipped", message)
            sheet.keep(~is_off)
        if self.same_road and role in sheet:
            sheet.fill(role, np.array([self.same_road.get(k, k) for k in sheet.keys(role)], object))
            sheet.keep(~sheet.table.frame.astype(str).duplicated().to_numpy())

    def require(self, sheet: Sheet, *roles: str) -> None:
        self.columns.require(sheet.table, sheet.found, roles)
        self.log.faults.raise_any()

    def say_unpriced(self, count: int, noun: str) -> None:
        if count:
            self.log.assume(f"No plan takes what has no cost ({counted(count, noun)}).")

    def finished(self) -> dict[str, Any]:
        """The problem's labels and report."""
        study, log = self.study, self.log
        self.columns.check_all_used()
        log.faults.raise_any()
        if study.settings.estimate_costs and self.main_use != "roads":
            log.note(
                "estimates", "Costs are estimated only for barriers and road crossings, not here."
            )
        priced = [sheet for sheet in self.sheets if "cost" in sheet]
        labels = Labels(
            name=study.name or study_name(study.files[self.main_use].path, "Untitled study"),
            time_unit=study.settings.time_unit,
            currency=currency_in(study, ((s.table, s.found) for s in priced)) * bool(priced),
            relative_costs=not priced,
            synthetic=study.synthetic,
            length_unit=study.settings.length_unit,
        )
        if study.synthetic:
            log.say_synthetic("place")
        self.columns.record()
        counts = self.counts | self.rows_read
        report = Report(
            tuple(dict.fromkeys(log.weighed(self.whole))),
            counts=tuple((label, int(count)) for label, count in counts.items()),
            stake_unit=f"{labels.time_unit} a trip" if self.trip_weight else "",
            stake_scale=1 / (self.trip_weight or 1),
        )
        return {"labels": labels, "report": report}


def one_cost_each(site: Ints, cost: Floats, count: int) -> tuple[Floats, Flags]:
    """Rows that share a site are paid for once: each site's cost, and the rows that disagree."""
    least = pd.Series(cost).groupby(site).min().reindex(range(count)).to_numpy(float)
    return least, cost > least[site]


DISAGREES = (
    "{} differs from the cost on another row that is bought with it. Those rows are paid for once, "
    "so give them one cost, or leave all but one blank."
)


def numbered(ids: Texts) -> Texts:
    """Repeats get #2, #3 and so on."""
    copy = pd.Series(ids).groupby(ids).cumcount().to_numpy()
    return np.array(
        [f"{key}#{n + 1}" if n else key for key, n in zip(ids, copy, strict=True)], object
    )


def points_frame(ids: Texts, names: Texts, kind: Any, lon_lat: Floats) -> pd.DataFrame:
    frame = pd.DataFrame({"id": ids, "name": names, "kind": kind}, dtype=str)
    return frame.assign(lon=lon_lat[:, 0], lat=lon_lat[:, 1])


def with_distinct_ids(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """The points of a map. Where a later part repeats an id, its kind is put in front."""
    points = pd.concat(parts, ignore_index=True)
    is_repeat = points["id"].duplicated()
    points.loc[is_repeat, "id"] = (points["kind"].replace("reached", "node") + " " + points["id"])[
        is_repeat
    ]
    return points.assign(id=numbered(points["id"].to_numpy(object)))
