"""Habitat that is a length, in the study's units."""

from dataclasses import replace

from ...core.cells.units import unit_named
from ...core.remedies import change_setting
from ..log import ImportLog


def conversion(read_in: str, log: ImportLog) -> tuple[float, str]:
    """What habitat is multiplied by, and its label then. `read_in` is the files' unit, or ""."""
    settings = log.settings
    label = settings.habitat_unit or read_in
    given, wanted = unit_named(read_in or label), unit_named(settings.units)
    if wanted is None:
        return 1.0, label
    if given and given.measure == "length":
        if given != wanted:
            log.assume(f"Habitat is converted from {given.name} to {wanted.name}.")
        return given.size / wanted.size, settings.length_unit
    if label:
        log.assume(
            f"Habitat is in {label}, which is no length, so is not turned into {wanted.name}."
        )
    else:
        log.note(
            "habitat_unit",
            f"The habitat has no known unit, so is shown as it is, and not in {wanted.name}.",
            *(
                change_setting(f"If the files give it in {unit}, say so", "habitat_unit", unit)
                for unit in ("km", "miles", "m")
            ),
        )
    return 1.0, label


def convert_findings(log: ImportLog, factor: float) -> None:
    """Convert the habitat that the findings so far keep out, and have at stake."""
    if factor != 1:
        log.decisions[:] = [
            replace(each, habitat=each.habitat * factor, stake=each.stake and each.stake * factor)
            for each in log.decisions
        ]
