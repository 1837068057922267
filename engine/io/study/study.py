"""A study: which files, which columns, which settings."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core.errors import InputError, quoted
from ...core.schema import checked, shown
from .corrections import Correction
from .meanings import Meaning
from .profiles import Profile
from .settings import Settings, Size

if TYPE_CHECKING:
    from .flood_maps import FloodMap

FOLLOW_FLOW = "flow"
"""As the outlet: every end that the lines flow into is a mouth."""
LARGEST_RIVER = "largest"
"""As the outlet: only the mouth that the most river drains to."""


ColumnMap = Mapping[str, tuple[str, ...]]
"""For each role, the names that its column may have. No name means that the role is not read."""


@dataclass(frozen=True)
class Source:
    """One table: a file, or a layer or sheet in one, with what holds for it alone."""

    path: Path
    layer: str = ""
    columns: ColumnMap = field(default_factory=dict)
    crs: str = ""
    """Overrides what the file declares."""
    swap_axes: bool = False
    type: str = ""
    """The type of barriers that have none of their own."""
    graph: Any = field(default=None, compare=False)
    """A networkx graph, in place of a file."""

    @property
    def name(self) -> str:
        return f"{self.path.name}::{self.layer}" if self.layer else self.path.name


@dataclass(frozen=True)
class Join:
    """A file whose columns are added to one of the study's tables. What is empty is found."""

    source: Source
    to: str = ""
    """The table's use, such as "barriers" or "lines", or the name of its file."""
    key: str = ""
    to_key: str = ""
    """The column in that table which `key`, in the joined file, is matched to."""

    @property
    def on(self) -> str:
        return self.key + (self.to_key and f"={self.to_key}")

    @property
    def clauses(self) -> str:
        """What follows the file's name, as in " to barriers on site=id"."""
        return (self.to and f" to {self.to}") + (self.on and f" on {self.on}")


Outlet = Source | tuple[tuple[float, float], ...] | str | None


@dataclass(frozen=True)
class Study:
    barriers: tuple[Source, ...] = ()
    rivers: Source | None = None
    actions: Source | None = None
    outlet: Outlet = None
    columns: ColumnMap = field(default_factory=dict)
    species: Mapping[str, float] = field(default_factory=dict)
    """Names and weights."""
    settings: Settings = field(default_factory=Settings)
    name: str = ""
    synthetic: bool = False
    files: Mapping[str, Source] = field(default_factory=dict)
    """Those of roads, land and graphs, by their use: see roles.NETWORK_ROLES."""
    osm: Source | None = None
    """An OpenStreetMap extract, which stands in for the files that are not given."""
    skip: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For "barriers" and for "lines": conditions, any of which leaves a row out."""
    natural_barriers: tuple[str, ...] = ()
    """Conditions on the lines at whose foot fish stop, each perhaps after "SPECIES:"."""
    corrections: tuple[Correction, ...] = ()
    joins: tuple[Join, ...] = ()
    formulas: Mapping[str, str] = field(default_factory=dict)
    """Expressions in the order in which they are worked out, by NAME or TABLE.NAME."""
    flood_maps: "tuple[FloodMap, ...]" = ()
    """The commonest flood first."""
    context: tuple[Source, ...] = ()
    """Layers that are only shown on the map."""
    meanings: tuple[Meaning, ...] = ()
    accepted: tuple[str, ...] = ()
    """The keys of the questions whose guesses are right."""
    profiles: tuple[Profile, ...] = ()
    """The user's own, each for a table of some source."""
    strict: bool = False
    """Whether the commands and the library refuse to go on while a question is open."""

    def uses(self) -> list[str]:
        """What its files are for: "rivers", "barriers", "roads" and so on."""
        given = {"rivers": self.rivers, "barriers": self.barriers, "actions": self.actions}
        given |= {} if "roads" in self.files else {"roads": self.osm}
        return [*(use for use, source in given.items() if source), *self.files]

    @property
    def has_barriers(self) -> bool:
        """Whether it asks for any. An extract's own come unasked."""
        return bool(self.barriers) or self.settings.barriers_from_roads

    @property
    def actions_are_for_roads(self) -> bool:
        has_roads = "roads" in self.uses() and "crossing_actions" not in self.files
        return bool(self.actions) and has_roads and not self.has_barriers

    def sources(self) -> list[Source]:
        given = [self.rivers, *self.barriers, self.actions, self.outlet, self.osm]
        given += [*self.files.values(), *self.flood_maps, *(join.source for join in self.joins)]
        given += self.context
        return [source for source in given if isinstance(source, Source)]

    def sources_by_use(self) -> list[tuple[str, Source]]:
        """Its tables, without an OpenStreetMap extract."""
        single = {"rivers": self.rivers, "actions": self.actions, "outlet": self.outlet}
        given = [*(("barriers", s) for s in self.barriers), *{**single, **self.files}.items()]
        return [(use, source) for use, source in given if isinstance(source, Source)]

    def with_sources(self, change: Callable[[Source], Source]) -> "Study":
        """The study with each of its sources changed."""

        def changed(given: Any) -> Any:
            if isinstance(given, Mapping):
                return {key: changed(each) for key, each in given.items()}
            if type(given) is tuple:
                return tuple(map(changed, given))
            if isinstance(given, Join):
                return replace(given, source=change(given.source))
            return change(given) if isinstance(given, Source) else given

        return Study(**{name: changed(value) for name, value in vars(self).items()})

    def file_called(self, file: str) -> str:
        """The name of one of its files, or of a FILE::LAYER. Raises InputError for any other."""
        name = source_at(file).name
        is_extract = self.osm is not None and name.partition("::")[0] == self.osm.path.name
        if not (is_extract or any(name in (s.name, s.path.name) for s in self.sources())):
            names = quoted(source.path.name for source in self.sources())
            raise InputError(f'"{file}" is not one of the files being read: {names}.')
        return name

    def with_option(self, file: str, **option: Any) -> "Study":
        """The study with an option set on the sources in one file, or in one FILE::LAYER."""
        name = self.file_called(file)

        def changed(source: Source) -> Source:
            if name not in (source.name, source.path.name):
                return source
            columns = {**source.columns, **option.get("columns", {})}
            return replace(replace(source, **option), columns=columns)

        return self.with_sources(changed)


def source_at(where: Any) -> Source:
    """From FILE, FILE::LAYER or a networkx graph."""
    if hasattr(where, "is_multigraph"):
        return Source(Path("graph"), graph=where)
    if not isinstance(where, str | PathLike):
        raise InputError(
            f"Give the path of a file, not a {type(where).__name__}. Save a table first, as CSV or "
            "GeoPackage."
        )
    path, _, layer = str(where).partition("::")
    with suppress(RuntimeError):  # "~name" need not be anyone's home.
        return Source(Path(path).expanduser(), layer)
    return Source(Path(path), layer)


def column_map(given: Mapping[str, str | Sequence[str]]) -> ColumnMap:
    columns = {}
    for role, names in given.items():
        listed = [names] if isinstance(names, str) else names
        if not isinstance(listed, list | tuple) or not all(isinstance(n, str) for n in listed):
            raise InputError(f"The column for {role} must be a name or a list of names.")
        columns[role.strip()] = tuple(name for name in listed if name.strip())
    return columns


def outlet_points(given: Any) -> tuple[tuple[float, float], ...]:
    """From (lon, lat), or a list of them."""
    try:
        pairs = [given] if isinstance(given[0], int | float) else given
        points = tuple((float(lon), float(lat)) for lon, lat in pairs)
    except (TypeError, ValueError, LookupError, OverflowError):
        raise InputError(f"The outlet must be a file or LON,LAT, not {shown(given)}.") from None
    for lon, lat in points:
        if not (abs(lon) <= 180 and abs(lat) <= 90):
            raise InputError(
                f"The outlet {lon:g},{lat:g} is not a longitude and a latitude in degrees."
            )
    return points


@dataclass
class _Species:
    weight: Mapping[str, Size]


def species_weights(given: Mapping[str, Any]) -> dict[str, float]:
    weights = checked(_Species, {"weight": given}, "The species", "The {}")["weight"]
    if weights and not any(weights.values()):
        raise InputError("At least one species must have a weight above 0.")
    return weights


def species_from_texts(texts: Sequence[str]) -> dict[str, float]:
    """From NAME or NAME=WEIGHT."""
    parts = [text.partition("=") for text in texts]
    return species_weights(
        {name.strip(): weight if equals else 1 for name, equals, weight in parts}
    )


def outlet_from(given: Any) -> Outlet:
    """From a file, "flow", (lon, lat), or a list of those pairs."""
    if isinstance(given, str | PathLike):
        return str(given) if given in (FOLLOW_FLOW, LARGEST_RIVER) else source_at(given)
    return given if given is None or isinstance(given, Source) else outlet_points(given)


def outlet_from_texts(texts: Sequence[str]) -> Outlet:
    """One text may hold several places, with ";" between them."""
    try:
        points = [tuple(map(float, at.split(","))) for text in texts for at in text.split(";")]
    except ValueError:
        if len(texts) > 1:
            raise InputError("Give one outlet file, or several outlets as LON,LAT.") from None
        return outlet_from(texts[0])
    return outlet_from(points or None)
