"""What a geodatabase or a GeoPackage says of its fields: labels for their codes, and aliases."""

import sqlite3
from pathlib import Path

from ...log import ImportLog
from .. import limits
from ..decoding import parse_xml, text_of

Fields = tuple[dict[str, dict[str, str]], dict[str, str]]
"""By column: the label of each code, and the alias."""


def geodatabase_fields(path: Path, layer: str, log: ImportLog) -> Fields:
    """Each layer and each domain is defined in XML, in a row of the hidden table GDB_Items."""
    import pyogrio

    if not (path / "a00000004.gdbtable").is_file():
        return {}, {}
    items = pyogrio.read_dataframe(
        path,
        layer="GDB_Items",
        columns=["Name", "Definition"],
        read_geometry=False,
        max_features=limits.MOST_FEATURES,
        LIST_ALL_TABLES="YES",
    ).dropna()
    layers: dict[str, bytes] = {}
    domains: dict[str, bytes] = {}
    for name, xml in zip(items["Name"], items["Definition"], strict=True):
        # A domain may have the name of a layer.
        (layers if "GPFieldInfoEx" in xml else domains)[name] = xml.encode()
    labels, aliases = {}, {}
    for field in parse_xml(path.name, layers.get(layer, b"<none/>"), log).iter("GPFieldInfoEx"):
        name, alias, domain = (text_of(field.find(t)) for t in ("Name", "AliasName", "DomainName"))
        if alias not in ("", name):
            aliases[name] = alias
        values = parse_xml(path.name, domains.get(domain, b"<none/>"), log).iter("CodedValue")
        if codes := {text_of(each.find("Code")): text_of(each.find("Name")) for each in values}:
            labels[name] = codes
    return labels, aliases


def geopackage_fields(database: sqlite3.Connection, layer: str) -> Fields:
    """From the schema extension. Only true tables are read, since a view could run for ever."""
    listed = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
    if not {"gpkg_data_columns", "gpkg_data_column_constraints"} <= {name for (name,) in listed}:
        return {}, {}
    rows = database.execute(
        "SELECT column_name, coalesce(name, title), value, c.description FROM gpkg_data_columns d "
        "LEFT JOIN gpkg_data_column_constraints c "
        "ON c.constraint_name = d.constraint_name AND constraint_type = 'enum' "
        "WHERE table_name = ? LIMIT ?",
        (layer, limits.MOST_FEATURES),
    )
    labels: dict[str, dict[str, str]] = {}
    aliases = {}
    for column, alias, code, label in rows:
        if alias:
            aliases[column] = str(alias)
        if label and code is not None:
            labels.setdefault(column, {})[str(code)] = str(label)
    return labels, aliases
