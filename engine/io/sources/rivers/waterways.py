"""OpenStreetMap's waterways: among all of an extract's lines, or in a layer of their own."""

from collections import Counter
from dataclasses import replace

from ....core.errors import counted
from ...formats.table import Table
from ...log import ImportLog
from ...meanings.aspects import LINE
from ...meanings.facets import read_meanings
from ..profile import profiles


def prepare(table: Table, use: str, log: ImportLog) -> Table:
    """An extract's roads and fences are no part of the river, even as lines that are left out."""
    tags = table.called("othertags")
    if tags and not table.called("waterway"):
        found = table.frame[tags].astype(str).str.extract(r'"waterway"=>"([^"]*)"')[0]
        table = replace(table, frame=table.frame.assign(waterway=found))
    is_other = read_meanings(table, LINE, {}, log).meanings == "not_stream"
    if others := Counter(table.column(table.called("waterway fclass type")).keys[is_other]):
        listed = ", ".join(f"{tag or 'no waterway'} ({n:,})" for tag, n in others.most_common(8))
        message = f"{table.name}: {counted(others.total(), 'line')} not read as river: {listed}."
        log.note("skipped", message, stake=0.0)
    return table.take(~is_other)


def recognised_by_values(table: Table, log: ImportLog) -> Table:
    """Some extracts keep the waterway tag in a column whose name alone says nothing."""
    column = table.called("waterway fclass" + " type" * bool(table.called("osmid")))
    if table.profile or not column:
        return table
    profile = next(each for each in profiles() if each.logic == "rivers.waterways.prepare")
    tags = {each.value for each in profile.meanings}
    is_tag = [value.casefold() in tags for value in table.column(column).keys if value]
    if 2 * sum(is_tag) <= len(is_tag):
        return table
    log.note("source", f"{table.name} is read as {profile.name}.")
    return prepare(replace(table, profile=profile), "rivers", log)
