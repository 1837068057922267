"""A network in the General Modeling Network Specification, whose units and CRS lie beside it."""

from dataclasses import replace

from ...formats.opening import read_table
from ...formats.table import Table
from ...log import ImportLog
from ...projects.contents import companions
from ...study.study import Source


def with_config(table: Table, _: str, log: ImportLog) -> Table:
    """It is read only where it counts as a part of the table's file, and so goes into projects."""
    path = table.source.path.with_name("config.csv")
    is_part = path.name in companions(table.source.path.name)
    if table.profile is None or not (is_part and path.is_file() and path.stat().st_size):
        return table
    config = read_table(Source(path), log)
    length, speed, crs = (
        (*config.texts(config.called(name)), "")[0] for name in ("longlength", "speed", "crs")
    )
    if said := ", ".join(filter(None, (length, speed, crs))):
        log.assume(f"The network's units and CRS are declared in config.csv: {said}.", "declared")
    profile = replace(table.profile, units={"length": length, "speed": speed})
    return replace(table, profile=profile, crs=table.crs or crs or None)
