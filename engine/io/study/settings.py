"""Every assumption that an import makes, with its default."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, GetPydanticSchema, StrictStr

from ...core.cells.units import unit_named
from ...core.errors import InputError
from ...core.schema import LARGEST, checked, must_be, not_tiny
from ...core.text import parse_amount
from ..known import DEFAULTS
from .lengths import LengthWords

PASSABILITY_WORDS: dict[str, float] = DEFAULTS["passabilities"]
SPEEDS: dict[str, float] = DEFAULTS["speeds"]
_UNIT_WORDS = {
    **dict.fromkeys(("km", "kms", "kilometre", "kilometres", "kilometer", "kilometers"), "km"),
    **dict.fromkeys(("mi", "mile", "miles", "imperial", "us"), "miles"),
    "metric": "km",
}


def _unit_word(given: Any) -> Any:
    return _UNIT_WORDS.get(given.strip().casefold(), given) if isinstance(given, str) else given


def _height_word(given: Any) -> Any:
    unit = unit_named(given) if isinstance(given, str) else None
    return unit.name if unit else given


def _items(given: Any) -> Any:
    return [item for item in given.split(",") if item] if isinstance(given, str) else given


def _pairs(given: Any) -> Any:
    return (
        dict(p.partition(":")[::2] for p in given.split(",")) if isinstance(given, str) else given
    )


def _known_encoding(name: str) -> str:
    b" ".decode(name or "utf-8", "ignore")
    return name


def _number(words: str, **bounds: Any) -> GetPydanticSchema:
    """A number within bounds, which may come as text but not as true or false."""
    no_flag = BeforeValidator(lambda value: None if isinstance(value, bool) else value)
    kind = Annotated[
        float,
        Field(allow_inf_nan=False, **bounds),
        no_flag,
        must_be(words),
        AfterValidator(not_tiny),
    ]
    return GetPydanticSchema(lambda _, build: build.generate_schema(kind))


Share = Annotated[float, _number("a number from 0 to 1", ge=0, le=1)]
Size = Annotated[float, _number("a number from 0 up to 1e18", ge=0, le=LARGEST)]
Positive = Annotated[float, _number("above 0, from 1e-18 to 1e18", ge=1 / LARGEST, le=LARGEST)]
# Beyond this, intact times are lost in rounding when they are added to a penalised one.
Penalty = Annotated[float, _number("above 1, and at most 1e12", gt=1, le=1e12)]
Years = Annotated[
    int,
    _number("a whole number from 1 to 1000", ge=1, le=1_000, multiple_of=1),
    AfterValidator(int),
]
Rate = Annotated[
    float,
    _number("a share below 1, such as 0.04 or 4%", ge=0, lt=1),
    BeforeValidator(lambda given: parse_amount(given, 1) if "%" in str(given) else given),
]
Period = Annotated[str, BeforeValidator(lambda years: f"{float(years):g}")]
Days = Annotated[
    Size | Mapping[Period, Size],
    BeforeValidator(lambda given: _pairs(given) if ":" in str(given) else given),
    must_be("a number, or one for each return period, such as 10:2,100:5"),
]
Words = Annotated[StrictStr, AfterValidator(str.strip)]
Key = Annotated[str, BeforeValidator(lambda key: str(key).strip().casefold())]
Flag = Annotated[bool, must_be("true or false")]
_LISTED = BeforeValidator(_items)


@dataclass(frozen=True)
class Settings:
    """A field's annotation is all that `settings_from` needs to check it."""

    snap: Size = 100.0
    gap: Size = 1.0
    unknown_dam: Share = 0.0
    unknown_waterfall: Share = 0.0
    unknown_other: Share = 0.5
    unknown_fish_pass: Share = 0.5
    """For a barrier at which an OpenStreetMap extract has one."""
    barriers_from_roads: Flag = False
    """Whether each unlisted place where a road crosses a stream is an unsurveyed barrier."""
    large_river_km: Size = 100.0
    """With the next two, what is too large for a culvert: by the km of line above, by its stream
    order, or by OpenStreetMap's word for it."""
    large_river_order: Size = 5.0
    large_river_tags: Annotated[tuple[Words, ...], _LISTED] = ("river",)
    crossing_cost: Size = 20.0
    dam_costs: Annotated[tuple[Size, ...], _LISTED] = (20.0, 40.0, 100.0)
    dam_passabilities: Annotated[tuple[Share, ...], _LISTED] = (0.2, 0.5, 1.0)
    dam_types: Annotated[tuple[Words, ...], _LISTED] = ("dam", "weir", "barrage")
    waterfall_types: Annotated[tuple[Words, ...], _LISTED] = ("waterfall", "fall", "cascade")
    fix_waterfalls: Flag = False
    fix_kept: Flag = False
    estimate_costs: Flag = False
    """Whether missing costs are filled with estimates in money, which are marked as such."""
    culvert_cost: Size | None = None
    """In the study's currency, in place of the published figure."""
    dam_removal_costs: Annotated[tuple[Size, ...], _LISTED] = ()
    """Likewise, for dams under 5 m high, of 5 to 10 m, and higher."""
    road_factors: Annotated[Mapping[Key, Positive], BeforeValidator(_pairs)] = field(
        default_factory=dict
    )
    """What multiplies a culvert's cost, on top of the published "local", "highway" and "paved"."""
    dollar_rate: Positive | None = None
    """The study's money for each US dollar of the published figures."""
    height_column: Words = ""
    height_unit: Annotated[
        Literal["", "m", "ft"], BeforeValidator(_height_word), must_be('"m" or "ft"')
    ] = ""
    z_unit: Annotated[
        Literal["", "m", "ft"], BeforeValidator(_height_word), must_be('"m" or "ft"')
    ] = ""
    """Of the river lines' heights. Unsaid, their coordinate system decides."""
    same_structure: Size = 30.0
    """Metres within which two inventories' rows may be one structure; 0 keeps them all."""
    count_canals: Flag = False
    """Whether canals, ditches and drains are habitat and ways for fish."""
    optipass_downstream: Annotated[float, _number("0, 1 or 2", ge=0, le=2, multiple_of=1)] = 1.0
    """Barriers with FOCUS 0: 0 may be fixed, 1 count but stay, 2 are ignored."""
    words: Mapping[Key, Share] = field(default_factory=dict)
    """Passabilities for words, on top of PASSABILITY_WORDS."""
    survival: Share = 0.7
    bridge_survival: Share = 0.95
    penalty: Penalty = 15.0
    """Times the intact time."""
    least_penalty: Size = 0.0
    """The least time that a trip counts as when it is cut off, unless it has its own penalty."""
    place_snap: Size = 1_000.0
    closing_depth: Size = 0.0
    """With flood maps, 0 stands for 0.3 m."""
    slowing_depth: Size = 0.0
    depth_unit: Annotated[
        Literal["", "m", "cm", "mm", "ft", "in"],
        BeforeValidator(_height_word),
        must_be('"m", "cm", "mm", "ft" or "in"'),
    ] = ""
    """For flood maps that declare none."""
    flood_bridges: Flag = False
    flood_tunnels: Flag = False
    out_of_service: Words = ""
    """Which stations and hospitals stop work when under water: "flooded", "none", or names."""
    raise_cost: Size | None = None
    """For a metre of road, in the study's currency."""
    raise_fixed_cost: Size | None = None
    """For each project."""
    raise_height_cost: Size | None = None
    """For a metre of road that is raised by a metre."""
    raise_to: Annotated[Literal["each", "largest"], must_be('"each" or "largest"')] = "each"
    """The mapped floods to which a stretch can be raised."""
    freeboard: Size = 0.0
    assumed_depth: Size = 1.0
    """Metres, for pricing the roads in a flood zone that gives no depth."""
    project_length: Size = 1_000.0
    """Metres of one road whose flooding is one project. With 0, each stretch is, by its number."""
    value_of_hour: Size | None = None
    """With the next six, the user's figures for a benefit–cost ratio: see roads/benefit_cost.py."""
    trips_a_day: Size | None = None
    closure_days: Days | None = None
    lifetime: Years | None = None
    discount_rate: Rate | None = None
    repair_cost: Size | None = None
    repair_fixed_cost: Size | None = None
    speeds: Annotated[Mapping[Key, Positive], BeforeValidator(_pairs)] = field(default_factory=dict)
    """Km/h by road class, on top of SPEEDS."""
    speed_unit: Annotated[
        Literal["", "km/h", "mph"], BeforeValidator(_height_word), must_be('"km/h" or "mph"')
    ] = ""
    """With the next, for the roads' columns that name no unit. Unsaid, the evidence decides."""
    road_length_unit: Annotated[
        Literal["", "m", "km", "ft", "miles"],
        BeforeValidator(_height_word),
        must_be('"m", "km", "ft" or "miles"'),
    ] = ""
    trust_node_ids: Flag = False
    """Whether roads join by their node ids even where they are drawn far apart."""
    pass_bollards: Flag = False
    time_unit: Words = "min"
    years: Years = 10
    colonisation: Share = 0.05
    dispersal: Positive = 1_000.0
    extinction: Share = 0.3
    edge_probability: Share | None = None
    """For a graph's edges that have none of their own."""
    units: Annotated[
        Literal["", "km", "miles"], BeforeValidator(_unit_word), must_be('"km" or "miles"')
    ] = ""
    """Of every length that is shown or asked for; settings in metres stay in metres. Unsaid, it
    is km, but a habitat column keeps the unit that it came in."""
    currency: Words = ""
    habitat_unit: Words = ""
    crs: Words = ""
    """For files that declare none."""
    decimal: Annotated[Literal["", ".", ","], must_be('"." or ","')] = ""
    encoding: Annotated[
        Words, AfterValidator(_known_encoding), must_be("an encoding, such as cp1252")
    ] = ""

    @property
    def length_unit(self) -> str:
        """The sign of `units`, as it follows a number."""
        return "mi" if self.units == "miles" else "km"

    @property
    def lengths(self) -> LengthWords:
        return LengthWords(in_miles=self.units == "miles")

    def changed(self) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        default = Settings()
        mine = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in mine.items() if value != getattr(default, name)}


NUMBERED_STRETCHES: dict[str, Any] = {
    "project_length": 0.0,
    "raise_to": "largest",
    "raise_fixed_cost": 0.0,
    "raise_height_cost": 0.0,
}
"""What flood maps mean in a study file before version 3: stretch-1 and so on, priced by length."""


def settings_from(*layers: Mapping[str, Any]) -> Settings:
    """Check settings, typed or as text. A later layer overrules, but adds to a table of words."""
    given: dict[str, Any] = {}
    for layer in layers:
        own = checked(Settings, layer, "The settings", "The setting {}", noun="setting")
        for name, value in own.items():
            adds = isinstance(value, Mapping) and name != "closure_days"
            given[name] = {**given.get(name, {}), **value} if adds else value
    settings = Settings(**given)
    if len(settings.dam_costs) != len(settings.dam_passabilities):
        raise InputError("The settings dam_costs and dam_passabilities must be equally long.")
    if len(settings.dam_removal_costs) not in (0, 3):
        raise InputError(
            "The setting dam_removal_costs must be three costs: under 5 m high, 5 to 10 m, higher."
        )
    return settings
