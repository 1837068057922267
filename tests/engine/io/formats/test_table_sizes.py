"""Tables with too many rows or columns are refused before they are parsed."""

import zipfile

import geopandas as gpd
import networkx as nx
import pandas as pd
import pytest
from shapely import Point

from river_explorer.engine import InputError
from river_explorer.engine.io.formats import geodata, grids, limits
from river_explorer.engine.io.formats.opening import read_table
from river_explorer.engine.io.log import ImportLog
from river_explorer.engine.io.study.study import Source

ENDINGS = ["csv", "xlsx", "geojson", "gpkg", "shp", "parquet", "graphml"]


def written(path, rows, columns):
    frame = pd.DataFrame(1, range(rows), [f"c{n}" for n in range(columns)])
    points = gpd.GeoDataFrame(frame, geometry=[Point(0, 0)] * rows, crs=4326)
    graph = nx.DiGraph((n % 9, n // 9, row) for n, row in enumerate(frame.to_dict("records")))
    {
        ".csv": lambda: frame.to_csv(path, index=False),
        ".xlsx": lambda: frame.to_excel(path, index=False),
        ".parquet": lambda: frame.to_parquet(path),
        ".graphml": lambda: nx.write_graphml(graph, path),
    }.get(path.suffix, lambda: points.to_file(path))()
    return path


def read(path):
    return read_table(Source(path, "edges" if path.suffix == ".graphml" else ""), ImportLog()).frame


def forbid_parsing(monkeypatch):
    for parser in ("openpyxl.load_workbook", "networkx.parse_graphml", "pyogrio.read_dataframe"):
        monkeypatch.setattr(parser, lambda *_, **__: pytest.fail("It was parsed."))
    for module in (grids, geodata):
        monkeypatch.setattr(module, "read_text", lambda *_: pytest.fail("It was read whole."))


@pytest.mark.parametrize("ending", ENDINGS)
def test_one_row_too_many(tmp_path, monkeypatch, ending):
    path = written(tmp_path / f"x.{ending}", 50, 2)
    monkeypatch.setattr(limits, "MOST_FEATURES", 50)
    assert len(read(path)) == 50
    monkeypatch.setattr(limits, "MOST_FEATURES", 49)
    forbid_parsing(monkeypatch)
    with pytest.raises(InputError, match="more than 49 rows"):
        read(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_only_real_rows_count(write, monkeypatch, encoding, end):
    text = "sep=;\nA title\nid;name\n" + '1;"Pont\nNoël"\n\n;\n' * 50
    path = write("x.csv", text.replace("\n", end), encoding)
    monkeypatch.setattr(limits, "MOST_FEATURES", 50)
    assert len(read(path)) == 50
    monkeypatch.setattr(limits, "MOST_FEATURES", 49)
    forbid_parsing(monkeypatch)
    with pytest.raises(InputError, match="more than 49 rows"):
        read(path)


@pytest.mark.parametrize("ending", ENDINGS)
def test_one_column_too_many(tmp_path, monkeypatch, ending):
    path = written(tmp_path / f"x.{ending}", 2, 10)
    monkeypatch.setattr(limits, "MOST_COLUMNS", 10)
    assert "c9" in read(path)
    monkeypatch.setattr(limits, "MOST_COLUMNS", 9)
    with pytest.raises(InputError, match="has 10 columns; the limit is 9"):
        read(path)


def test_empty_columns_with_no_name_do_not_count(write):
    rows = [row + "," * 16_000 for row in ("id,,,cost", "a,,7,1")]
    assert list(read(write("x.csv", "\n".join(rows)))) == ["id", "column 3", "cost"]


@pytest.mark.parametrize("filler", ["<a/>", "<Folder></Folder>", '<a b="" c="">x</a>'])
@pytest.mark.parametrize(
    ("name", "member"),
    [
        *(("x.zip", f"x.{ending}") for ending in ("kml", "gml", "graphml", "osm")),
        *{"x.kmz": "doc.kml", "x.ods": "content.xml", "x.xlsx": "xl/styles.xml"}.items(),
    ],
)
def test_xml_of_filler_is_refused_unparsed(tmp_path, monkeypatch, name, member, filler):
    with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, f"<osm>{filler * 400_000}</osm>")
    forbid_parsing(monkeypatch)
    monkeypatch.setattr("xml.parsers.expat.ParserCreate", lambda: pytest.fail("It was parsed."))
    with pytest.raises(InputError, match="repeats the same XML elements"):
        read_table(Source(tmp_path / name), ImportLog(), wanted="Line")


def test_dull_but_real_xml_needs_no_free_tags(write, monkeypatch):
    blanks = "".join(f"<tr><td>field{n}</td><td></td></tr>" for n in range(60))
    mark = "<Placemark><name>{}</name><description><![CDATA[{}]]></description></Placemark>"
    marks = "".join(mark.format(n, blanks) for n in range(100))
    monkeypatch.setattr(limits, "FREE_TAGS", 0)
    assert read(write("x.kml", f"<kml>{marks}</kml>")).shape == (100, 61)


def test_blanks_that_a_file_leaves_out_are_limited(write):
    names = [f"c{n}" for n in range(1800)]
    with pytest.raises(InputError, match="spreads over more than"):
        read(write("x.csv", ",".join(names) + "\n1" * 3000))
    wide = "<member><a>" + "".join(f"<{name}/>" for name in names) + "</a></member>"
    with pytest.raises(InputError, match="spreads over more than"):
        read(write("x.gml", f"<b>{wide}{'<member><a/></member>' * 5000}</b>"))
    with pytest.raises(InputError, match="has 100,000 columns"):
        read(write("x.gml", f"<b><member><a>{'<c/>' * 100_000}</a></member></b>"))
