"""The USGS's National Hydrography Dataset: NHD, NHDPlus V2 and HR, and its successor 3DHP."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....runtime.arrays import Flags
from ....runtime.geodata import shapely
from ...formats.opening import layer_names, read_table
from ...formats.table import Table
from ...log import ImportLog
from ...meanings.aspects import LINE
from ...meanings.facets import read_meanings
from ...meanings.words import by_cell
from ...study.study import Source
from ...tables.roles import plain

_ALSO_FETCHED = ("terminalfl", "streamleve", "streamorde", "pathlength")


def prepare(table: Table, use: str, log: ImportLog) -> Table:
    """Adds the routing, and two columns for what no one column says. The profile reads those."""
    table = _with_minor_divergences(_with_attribute_table(table, log))
    added = {}
    # Lines of unknown direction are given no place in the network.
    lacks_node = table.column(table.called("fromnode hydroseq")).keys == ""
    is_off = _is(table, "flowdir", "0", "uninitialized") | _is(table, "innetwork", "0", "no")
    if (is_off & lacks_node).any() and lacks_node.mean() <= 0.5:
        is_off &= lacks_node & (read_meanings(table, LINE, {}, log).meanings != "coast")
        added["In the routing"] = np.where(is_off, "no", "yes")
    if level := table.called("streamleve streamlevel"):
        is_last = _is(table, "terminalfl terminalflag", "1")
        added["Stream level at its end"] = np.where(is_last, table.column(level).keys, "")
    return replace(table, frame=table.frame.assign(**added))


def _is(table: Table, names: str, *wanted: str) -> Flags:
    return by_cell(table.column(table.called(names)).keys, wanted.__contains__)


def _with_minor_divergences(table: Table) -> Table:
    """Where a side channel is not drawn from its fork, nodes say what `DnHydroseq` cannot."""
    names = [table.called(n) for n in ("hydroseq", "dnhydroseq", "dnminorhyd dnminorhydroseq")]
    if not all(names) or table.called("fromnode") or table.geometry is None:
        return table
    own, main, minor = (pd.Series(table.column(name).keys) for name in names)
    forks = minor.isin(own) & ~minor.isin(("", "0")) & ~main.isin(("", "0"))
    rows = pd.DataFrame({"own": own, "minor": minor, "shape": table.geometry})
    pairs = rows[forks].merge(rows, left_on="minor", right_on="own")
    meets = pd.Series(shapely.intersects(pairs.shape_x.to_numpy(), pairs.shape_y.to_numpy()))
    if meets.groupby(pairs.minor_x).any().all():
        return table
    # A node is named after the line that leaves it, and both arms of a fork leave the same one.
    start = dict(zip(minor[forks], main[forks], strict=True))
    nodes = {
        f"{role} (from {names[2]})": [start.get(key, key) for key in keys]
        for role, keys in (("FromNode", own), ("ToNode", main))
    }
    return replace(table, frame=table.frame.assign(**nodes))


def _with_attribute_table(table: Table, log: ImportLog) -> Table:
    """NHDPlus keeps its routing in a table of its own, beside the lines."""
    key = table.called("nhdplusid comid")
    if key is None or table.called("fromnode"):
        return table
    path = table.source.path
    names = ("nhdplusflowlinevaa", "plusflowlinevaa", "plusflowlinevaadbf")
    layer = next((name for name in layer_names(path) if plain(name) in names), None)
    if layer is None:
        return table
    extra = read_table(Source(path, layer), log)
    its_key, *wanted = (extra.called(name) for name in (plain(key), "fromnode", "tonode"))
    if not (its_key and all(wanted)):
        return table
    wanted += [extra.called(name) for name in _ALSO_FETCHED]
    added = extra.frame[[name for name in wanted if name and name not in table.frame]]
    added = added.set_axis(extra.column(its_key).keys)
    added = added[~added.index.duplicated()].reindex(table.column(key).keys)
    log.note("reading", f"{table.name}: routing comes from the table {layer}.")
    return replace(table, frame=table.frame.join(added.set_axis(table.frame.index)))
