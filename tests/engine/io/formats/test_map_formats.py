"""KML, GML, OpenStreetMap, shapes in columns, and the text of shapefiles."""

import http.server
import threading
import zipfile
import zlib

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from shapely import LineString, MultiLineString, Point, box

from river_explorer.engine import InputError, read_river
from river_explorer.engine.io.formats import limits
from river_explorer.engine.io.formats.opening import layer_names, previews, read_table
from river_explorer.engine.io.log import ImportLog
from river_explorer.engine.io.study.study import Source

LINE = LineString([(-72, 42), (-72.5, 43)])
SHAPES = [
    Point(-72, 42),
    LINE,
    MultiLineString([LINE, [(1, 2), (3, 4)]]),
    box(0, 0, 9, 5) - box(1, 1, 2, 2),
]
SPOT = "<Point><coordinates> -72, 42,0 </coordinates></Point>"
OSM = """<osm version="0.6">
<node id="2" lat="42" lon="1"><tag k="amenity" v="fire_station"/></node>
<node id="1" lat="43" lon="1"/>
<way id="5"><nd ref="2"/><nd ref="1"/><tag k="highway" v="primary"/><tag k="oneway" v="-1"/></way>
</osm>"""


def read(path, layer="", wanted=""):
    log = ImportLog()
    table = read_table(Source(path, layer), log, wanted=wanted)
    return table, " ".join(f"{each.kind}: {each.message}" for each in log.decisions)


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def gml(body, system="EPSG:4326", extra=""):
    return (
        f"<wfs:FeatureCollection {extra}><wfs:member><a:dam>{body}<a:at>"
        f'<gml:Point srsName="{system}"><gml:pos>42 10</gml:pos></gml:Point>'
        "</a:at></a:dam></wfs:member></wfs:FeatureCollection>"
    )


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("x.kml", {"driver": "KML"}),
        ("x.kml", {"driver": "LIBKML"}),
        ("x.kmz", {"driver": "LIBKML"}),
        ("x.gml", {"FORMAT": "GML2"}),
        ("x.gml", {"FORMAT": "GML3", "XSISCHEMA": "OFF"}),
        ("x.gml", {"FORMAT": "GML3.2", "SRSNAME_FORMAT": "OGC_URL"}),
        ("x.gml", {"FORMAT": "GML3", "SRSNAME_FORMAT": "SHORT"}),
    ],
)
def test_what_gdal_writes(tmp_path, name, options):
    codes = ["007", "Noël", "a<b", "1.10"]
    frame = gpd.GeoDataFrame({"code": codes, "cost": [1.5, 2, 3, 4]}, geometry=SHAPES, crs=4326)
    frame.to_file(tmp_path / name, **options)
    before = set(tmp_path.iterdir())
    table, said = read(tmp_path / name, "" if name == "x.gml" else "all")
    assert set(tmp_path.iterdir()) == before
    # Before 3.12, this driver writes the first two columns as the name and the description.
    is_renamed = options.get("driver") == "KML" and pyogrio.__gdal_version__ < (3, 12)
    code, cost = ("name", "description") if is_renamed else ("code", "cost")
    assert list(table.frame[code]) == codes
    assert list(table.frame[cost].astype(float)) == [1.5, 2, 3, 4]
    assert shapely.equals(table.geometry, SHAPES).all()
    assert (table.crs, said) == ("EPSG:4326", "")


def test_arcgis_keeps_attributes_in_a_balloon(tmp_path):
    balloon = (
        "<html><body><table><tr><td>Mill</td></tr><tr><td><table><tr><td>ID</td><td>007</td></tr>"
        '<tr bgcolor="#D4E4F3">\n<td>cost</td>\n<td>&lt;Null&gt;</td></tr>'
        "<tr><td>owner</td><td>A &amp; B</td></tr></table></td></tr></table></body></html>"
    )
    mark = f"<name>Mill</name><description><![CDATA[{balloon}]]></description>{SPOT}"
    with zipfile.ZipFile(tmp_path / "x.kmz", "w") as kmz:
        kmz.writestr("doc.kml", kml(f'<Placemark xsi:type="undeclared">{mark}</Placemark>'))
    with zipfile.ZipFile(tmp_path / "x.zip", "w") as archive:
        archive.write(tmp_path / "x.kmz", "x.kmz")
    rows = read(tmp_path / "x.zip")[0].frame.to_dict("records")
    assert rows == [{"name": "Mill", "ID": "007", "cost": "", "owner": "A & B"}]


def test_folders_and_shapes(write):
    line = "<LineString><coordinates>1,2 3,4</coordinates></LineString>"
    folders = {
        "Dams": SPOT,
        "Culverts": SPOT,
        "Streams": f"<MultiGeometry>{SPOT}{line}</MultiGeometry>",
    }
    body = (
        f"<Folder><name>{n}</name><Placemark>{s}</Placemark></Folder>" for n, s in folders.items()
    )
    path = write("x.kml", kml("".join(body)))
    assert layer_names(path) == ["points", "lines"]
    table, said = read(path, wanted="Point")
    assert list(table.frame["folder"]) == ["Dams", "Culverts"]
    assert "leaves out 1 placemark" in said
    assert list(read(path, "streams")[0].geometry) == [LineString([(1, 2), (3, 4)])]


@pytest.mark.parametrize(
    ("system", "xy"),
    [
        ("urn:ogc:def:crs:EPSG::4258", (10, 42)),
        ("http://www.opengis.net/def/crs/EPSG/0/3035", (10, 42)),
        ("urn:ogc:def:crs:EPSG:6.9:25832", (42, 10)),
        ("http://www.opengis.net/gml/srs/epsg.xml#4326", (42, 10)),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", (42, 10)),
    ],
)
def test_the_order_of_axes(write, system, xy):
    assert read(write("x.gml", gml("", system)))[0].geometry[0] == Point(xy)


@pytest.fixture
def server():
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def parse_request(self):
            asked.append(self.raw_requestline)
            return super().parse_request()

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as mock:
        threading.Thread(target=mock.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{mock.server_port}/x"
        mock.shutdown()
    assert not asked


def test_links_are_not_followed(write, server):
    link = f"<NetworkLink><Link><href>{server}</href></Link></NetworkLink>"
    mark = f"<Placemark><styleUrl>{server}#a</styleUrl>{SPOT}</Placemark>"
    assert "may be incomplete" in read(write("x.kml", kml(link + mark)))[1]
    write("x.gfs", "<GMLFeatureClassList/>")
    schema = f'xsi:schemaLocation="a {server}?SERVICE=WFS&amp;REQUEST=DescribeFeatureType"'
    path = write("x.gml", gml(f'<a:owner xlink:href="{server}"/>', extra=schema))
    assert list(read(path)[0].frame["owner"]) == [server]
    for name, text in {"y.kml": kml(link), "y.gml": gml("", server)}.items():
        with pytest.raises(InputError, match="never followed"):
            read(write(name, text))


@pytest.mark.parametrize("ending", ["kml", "kmz", "gml", "osm", "pbf", "ods", "xls"])
def test_entities_and_virtual_formats_are_refused(write, server, ending):
    virtual = (
        f'<OGRVRTDataSource><OGRVRTLayer name="lines"><SrcDataSource>{server}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    body = {"gml": gml("<a>&e;</a>"), "osm": OSM}.get(ending, kml("<Placemark>&e;</Placemark>"))
    for text in (virtual, f'<!DOCTYPE a [<!ENTITY e SYSTEM "{server}">]>{body}', body[:-9]):
        with pytest.raises(InputError):
            read(write(f"x.{ending}", text), wanted="Line")
    hidden = write("x.osm", OSM.replace("<node", f"{virtual}<node", 1))
    assert list(read(hidden, "lines")[0].frame["osm_id"]) == ["5"]


def test_limits_hold_for_xml(write, monkeypatch):
    with pytest.raises(InputError, match="nested too deeply"):
        read(write("x.kml", kml("<Folder>" * 99)))
    monkeypatch.setattr(limits, "MOST_FEATURES", 2)
    for name, tag in {"x.kml": "<Placemark>", "x.gml": "<gml:featureMember>"}.items():
        with pytest.raises(InputError, match="more than 2 rows"):
            read(write(name, tag * 3))


def test_an_extract_has_layers_and_tags(write, tmp_path):
    path = write("x.osm", f"<?xml version='1.0'?>\n{OSM}")
    lines, points, areas = previews(path)
    assert lines.frame.loc[1, ["highway", "oneway"]].tolist() == ["primary", "-1"]
    assert lines.geometry[0] == LineString([(1, 42), (1, 43)])
    assert (list(points.frame["amenity"]), len(areas.frame)) == (["fire_station"], 0)
    assert list(tmp_path.iterdir()) == [path]


def test_a_broken_download_is_not_a_smaller_map(tmp_path):
    def block(kind, content):
        packed = zlib.compress(content)
        blob = bytes([16, len(content), 26, len(packed)]) + packed
        header = bytes([10, len(kind)]) + kind + bytes([24, len(blob)])
        return len(header).to_bytes(4) + header + blob

    whole = block(b"OSMHeader", b'"\x0eOsmSchema-V0.6') + block(b"OSMData", b"\n\x02\n\0")
    path = tmp_path / "x.osm.pbf"
    path.write_bytes(whole)
    assert read(path, "lines")[0].frame.empty
    for broken in (whole[:-3], whole[:-3] + b"abc"):
        path.write_bytes(broken)
        with pytest.raises(InputError, match="damaged or cut short"):
            read(path, "lines")


def test_packed_tags_fill_only_blanks(tmp_path):
    tags = [
        r'"note"=>"a\",\"bridge\"=>\"yes\",","name"=>"The \"Cut\"","ref"=>"B"',
        None,
        '"ref"=>"C"',
    ]
    pd.DataFrame({"REF": ["A", None, None], "other_tags": tags}).to_parquet(tmp_path / "x.parquet")
    frame = read(tmp_path / "x.parquet")[0].frame.drop(columns="other_tags").fillna("")
    assert frame.to_dict("list") == {"REF": ["A", "", "C"], "name": ['The "Cut"', "", ""]}


@pytest.mark.parametrize(
    ("ending", "spell", "crs"),
    [
        ("csv", lambda shape: shapely.force_3d(shape).wkt.lower(), "EPSG:4326"),
        ("xlsx", lambda shape: f"SRID=4269;{shape.wkt}", "EPSG:4269"),
        (
            "csv",
            lambda s: shapely.to_wkb(shapely.set_srid(s, 4258), True, include_srid=True),
            "EPSG:4258",
        ),
        ("parquet", shapely.to_wkb, "EPSG:4326"),
    ],
)
def test_shapes_in_a_column(tmp_path, ending, spell, crs):
    frame = pd.DataFrame({"name": "Point (old)", "where": [*map(spell, SHAPES), None]})
    getattr(frame, f"to_{ending}".replace("xlsx", "excel"))(tmp_path / f"x.{ending}", index=False)
    table, _ = read(tmp_path / f"x.{ending}")
    assert (list(shapely.force_2d(table.geometry)), table.crs) == ([*SHAPES, None], crs)


def test_shapes_that_are_broken_projected_or_needless(write):
    with pytest.raises(InputError, match=r"row 3, WKT: .* is not a whole WKT"):
        read(write("x.csv", "id,WKT\na,POINT (1 2)\nb,POINT (1"))
    assert read(write("x.csv", "id,WKT\na,POINT (500000 4000000)"))[0].crs is None
    assert read(write("x.csv", "id,lon,lat,WKT\na,1,2,POINT (1 2)"))[0].geometry is None


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("UTF-8", ["Rivière à Noël", "Łódź"]),
        ("cp1252", ["Cœur d’Alene", "Pont Noël"]),
        ("cp1251", ["Плотина на реке Белой", "Старая мельница у моста", "Водопропускная труба"]),  # noqa: RUF001
    ],
)
def test_a_shapefile_with_no_cpg(tmp_path, encoding, names):
    frame = gpd.GeoDataFrame({"name": names}, geometry=[Point(1, 2)] * len(names), crs=4326)
    frame.to_file(tmp_path / "x.shp", encoding=encoding)
    (tmp_path / "x.cpg").unlink()
    table, said = read(tmp_path / "x.shp")
    assert list(table.frame["name"]) == names
    assert encoding in said


def test_a_refusal_says_that_the_encoding_was_guessed(write):
    table = write("t.csv", "id,downstream_id,延長km,通過率\n堰1,,2,0\n堰2,堰1,3,0\n", "cp932")
    with pytest.raises(InputError, match=r"(?s)no column gives.*was read as .*name its encoding"):
        read_river(barriers=table)
    river = read_river(
        barriers=table, columns={"habitat": "延長km"}, settings={"encoding": "cp932"}
    )
    assert list(river.ids) == ["堰1", "堰2"]


def test_a_zip_opens_despite_its_companions(tmp_path):
    folder = kml(f"<Folder><name>Dams</name><Placemark>{SPOT}</Placemark></Folder>")
    with zipfile.ZipFile(tmp_path / "x.zip", "w") as archive:
        archive.writestr("a.kml", folder)
    assert list(read(tmp_path / "x.zip", "Dams")[0].geometry) == [Point(-72, 42)]
    with zipfile.ZipFile(tmp_path / "x.zip", "a") as archive:
        archive.writestr("key.xls", "<html>")
        archive.writestr("b.csv", "id,cost\na,1")
    table, said = read(tmp_path / "x.zip")
    assert list(table.frame) == ["id", "cost"]
    assert '"b.csv" was read, and not "a.kml"' in said
