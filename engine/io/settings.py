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
        is_share = name.startswith("unknown") or name == "dam_passabilities"
        return _number(value, 1 if is_share else math.inf)
    if not isinstance(value, str):
        raise TypeError("it must be text")
    if name == "decimal" and value not in ("", ".", ","):
        raise ValueError('write "." or ","')
    if name == "encoding" and value:
        b" ".decode(codecs.lookup(value).name, "ignore")
    return value.strip()


def _number(value: Any, most: float) -> float:
    wanted = "a number from 0 to 1" if most == 1 else "a number from 0 up"
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise ValueError(f"it must be {wanted}") from None
    if isinstance(value, bool) or not (0 <= number <= most and math.isfinite(number)):
        raise ValueError(f"it must be {wanted}")
    return number
