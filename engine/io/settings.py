"""Every assumption that an import makes, with its default."""

import codecs
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from ..errors import InputError, quoted

PASSABILITY_WORDS = {
    "total": 0.0,
    "complete": 0.0,
    "impassable": 0.0,
    "no aop": 0.0,
    "partial": 0.5,
    "reduced aop": 0.5,
    "passable": 1.0,
    "no barrier": 1.0,
    "full aop": 1.0,
}
SPEEDS = {
    "motorway": 100.0,
    "trunk": 80.0,
    "primary": 65.0,
    "secondary": 55.0,
    "tertiary": 45.0,
    "unclassified": 40.0,
    "residential": 30.0,
    "service": 20.0,
    "track": 15.0,
    "living_street": 10.0,
    "other": 30.0,
}
_SHARES = ("unknown", "dam_passabilities", "survival", "bridge_", "colonisation", "extinction")


@dataclass(frozen=True)
class Settings:
    snap: float = 100.0
    gap: float = 1.0
    unknown_dam: float = 0.0
    unknown_waterfall: float = 0.0
    unknown_other: float = 0.5
    crossing_cost: float = 20.0
    dam_costs: tuple[float, ...] = (20.0, 40.0, 100.0)
    dam_passabilities: tuple[float, ...] = (0.2, 0.5, 1.0)
    dam_types: tuple[str, ...] = ("dam", "weir", "barrage")
    waterfall_types: tuple[str, ...] = ("waterfall", "fall", "cascade")
    fix_waterfalls: bool = False
    optipass_downstream: float = 1.0
    """Barriers with FOCUS 0: 0 may be fixed, 1 count but stay, 2 are ignored."""
    words: Mapping[str, float] = field(default_factory=dict)
    """Passabilities for words, on top of PASSABILITY_WORDS."""
    survival: float = 0.7
    bridge_survival: float = 0.95
    penalty: float = 15.0
    """Times the intact time."""
    place_snap: float = 1_000.0
    closing_depth: float = 0.0
    speeds: Mapping[str, float] = field(default_factory=dict)
    """Km/h by road class, on top of SPEEDS."""
    time_unit: str = "min"
    years: int = 10
    colonisation: float = 0.05
    dispersal: float = 1_000.0
    extinction: float = 0.3
    currency: str = ""
    habitat_unit: str = ""
    crs: str = ""
    """For files that declare none."""
    decimal: str = ""
    encoding: str = ""

    def changed(self) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        default = Settings()
        mine = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in mine.items() if value != getattr(default, name)}


def settings_from(given: Mapping[str, Any]) -> Settings:
    """Check settings that come typed (from TOML) or as text (from the command line)."""
    default = Settings()
    known = [each.name for each in fields(default)]
    values, faults = {}, []
    for name, value in given.items():
        if name not in known:
            faults.append(f'There is no setting "{name}". The settings are {quoted(known)}.')
            continue
        try:
            values[name] = _checked(name, value, getattr(default, name))
        except (TypeError, ValueError, LookupError) as fault:
            faults.append(f"The setting {name} cannot be {value!r}: {fault}.")
    settings = Settings(**values)
    if len(settings.dam_costs) != len(settings.dam_passabilities):
        faults.append("The settings dam_costs and dam_passabilities must be equally long.")
    if faults:
        raise InputError("\n".join(faults))
    return settings


def _checked(name: str, value: Any, default: Any) -> Any:
    if name == "words":
        return {str(word).strip().casefold(): _number(v, 1) for word, v in dict(value).items()}
    if name == "speeds":
        pairs = (
            [p.partition(":")[::2] for p in value.split(",")] if isinstance(value, str) else value
        )
        return {str(k).strip().casefold(): _above(v, 0) for k, v in dict(pairs).items()}
    if name == "years":
        if not 1 <= _number(value, math.inf) <= 1_000 or float(value) % 1:
            raise ValueError("it must be a whole number from 1 to 1000")
        return int(float(value))
    if name in ("penalty", "dispersal"):
        return _above(value, 1 if name == "penalty" else 0)
    if isinstance(default, tuple):
        items = [item for item in value.split(",") if item] if isinstance(value, str) else value
        return tuple(_checked(name, item, default[0]) for item in items)
    if isinstance(default, bool):
        if str(value).lower() not in ("true", "false"):
            raise ValueError("write true or false")
        return str(value).lower() == "true"
    if name == "optipass_downstream" and _number(value, math.inf) not in (0, 1, 2):
        raise ValueError("it must be 0, 1 or 2")
    if isinstance(default, float):
        return _number(value, 1 if name.startswith(_SHARES) else math.inf)
    if not isinstance(value, str):
        raise TypeError("it must be text")
    if name == "decimal" and value not in ("", ".", ","):
        raise ValueError('write "." or ","')
    if name == "encoding" and value:
        b" ".decode(codecs.lookup(value).name, "ignore")
    return value.strip()


def _above(value: Any, least: float) -> float:
    if _number(value, math.inf) <= least:
        raise ValueError(f"it must be above {least:g}")
    return float(value)


def _number(value: Any, most: float) -> float:
    wanted = "a number from 0 to 1" if most == 1 else "a number from 0 up"
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise ValueError(f"it must be {wanted}") from None
    if isinstance(value, bool) or not (0 <= number <= most and math.isfinite(number)):
        raise ValueError(f"it must be {wanted}")
    return number
