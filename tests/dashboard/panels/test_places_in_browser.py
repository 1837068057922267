import base64
import struct
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import combinations

import geopandas as gpd
import pytest
from browsing import Tab, serving
from playwright.sync_api import expect
from shapely import LineString, affinity, box

BARRIERS = (
    "id,name,lon,lat,passability,cost\n"
    "DAM-1,Old Cotton Works Dam at Lower Falls,-72,42.01,0.62,9236735\n"
    "C-2,<b>Quarry Road</b>,-72,42.04,0.1,120000\n"
)
STUDY = (
    'version = 2\n[files]\nrivers = "streams.geojson"\nbarriers = "barriers.csv"\n'
    'context = ["towns.csv", "parks.geojson"]\n[settings]\ncurrency = "$"\n'
)
TOWNS = "name,lon,lat,population\n" + "".join(
    f"Town {n},{-71.99 + n % 6 / 900},{42.05 + n // 6 / 900},{100 - n}\n" for n in range(36)
)
LABELS = """async () => {
    const { labels } = (await import('/assets/map/map.js')).places;
    labels.layOut();
    return labels.shown();
}"""
CUT_OFF = """() => [...document.querySelectorAll('.table :is(.ag-cell, .ag-header-cell-text)')]
    .filter((cell) => cell.scrollWidth > cell.clientWidth
        || cell.getBoundingClientRect().right > innerWidth + 1)
    .map((cell) => cell.textContent)"""
RED_TILE = """() => {
    const canvas = Object.assign(document.createElement('canvas'), { width: 256, height: 256 });
    Object.assign(canvas.getContext('2d'), { fillStyle: 'red' }).fillRect(0, 0, 256, 256);
    return canvas.toDataURL().split(',')[1];
}"""
COUNT_COLOURS = """async (png) => {
    const image = Object.assign(new Image(), { src: `data:image/png;base64,${png}` });
    await image.decode();
    const { width, height } = image, pen = new OffscreenCanvas(width, height).getContext('2d');
    pen.drawImage(image, 0, 0);
    const count = (top, rows, test) => pen.getImageData(0, top, width, rows).data
        .filter((_, at, all) => at % 4 === 0 && test(all[at], all[at + 1], all[at + 2])).length;
    return {
        tiles: count(height / 2, 10, (r, g) => r > 240 && g < 120),
        names: count(0, height, (r, g, b) => r === 0x8a && g === 0x3d && b === 0),
        legend: count(height - 60, 60, (r, g, b) => r === 0xf0 && g === 0x80 && b === 0x1a),
    };
}"""


@pytest.fixture
def tiles():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Access-Control-Allow-Origin", "*")
            self.end_headers()
            self.wfile.write(server.tile)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def study(write, tmp_path):
    stem = LineString([(-72, 42.1), (-72, 42)])
    for file, name, shape in (
        ("streams", "Mill River", stem),
        ("parks", "Oak Park", box(-72.03, 42.07, -72.01, 42.09)),
    ):
        frame = gpd.GeoDataFrame({"name": [name]}, geometry=[shape], crs=4326)
        frame.to_file(tmp_path / f"{file}.geojson")
    write("barriers.csv", BARRIERS)
    write("towns.csv", TOWNS)
    return write("study.toml", STUDY)


def names_on(tab):
    labels = tab.page.evaluate(LABELS)
    boxes = [
        affinity.rotate(
            box(at["x"] - at["width"] / 2, at["y"] - 6, at["x"] + at["width"] / 2, at["y"] + 6),
            at["angle"],
            use_radians=True,
        )
        for at in labels
    ]
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
    return {label["text"] for label in labels}


def check_names(tab):
    tab.type_budget("10M")
    names = names_on(tab)
    assert {"Mill River", "Town 0", "Oak Park", "<b>Quarry Road</b>"} <= names
    tab.type_budget(0)
    assert "<b>Quarry Road</b>" not in names_on(tab)
    tab.type_budget("10M")
    tab.map("void map.jumpTo({center: [-71.987, 42.053], zoom: 15})")
    assert len(names_on(tab)) > len(names) + 10
    tab.page.set_viewport_size({"width": 1400, "height": 860})
    tab.settle()
    assert tab.map("map.getZoom()") == 15
    tab.press("Fit", exact=True)


def check_sizes(tab):
    page = tab.page
    page.add_style_tag(content="body { font-family: monospace; letter-spacing: 1px }")
    for width, height in ((390, 844), (1024, 768), (1440, 900)):
        page.set_viewport_size({"width": width, "height": height})
        if width == 1024:
            tab.press("What if…")
        tab.settle()
        expect(page.locator(".table .ag-cell", has_text="$9,236,735")).to_be_visible()
        page.wait_for_function(f"() => !({CUT_OFF})().length")
        assert page.evaluate("document.documentElement.scrollWidth") == width
        frame, legend = (page.locator(part).bounding_box() for part in ("#map", ".legend"))
        assert legend["y"] >= frame["y"] + frame["height"] - 1
        source, mouth = (tab.point_at(-72, lat)[1] - frame["y"] for lat in (42.1, 42))
        assert 0 < source < 60
        assert frame["height"] - 40 < mouth < frame["height"]
    expect(page.locator(".table .ag-cell", has_text="62% → 100%")).to_be_visible()


def test_names_sizes_basemaps_and_the_picture(context, study, tiles):
    own = f"http://127.0.0.1:{tiles.server_port}/"
    with serving(study) as address:
        context.route(lambda url: not url.startswith((address, own, "blob:")), lambda r: r.abort())
        tab = Tab(context, address)
        page = tab.page
        page.set_viewport_size({"width": 1280, "height": 720})
        expect(page.locator("#scope h1")).to_have_text("Mill River")
        check_names(tab)
        check_sizes(tab)

        page.click(".map-menu summary")
        page.get_by_label("parks").uncheck()
        assert "Oak Park" not in names_on(tab)
        page.get_by_label("Your own tiles").check()
        page.get_by_label("Tile address").fill("tiles.png")
        page.keyboard.press("Enter")
        expect(page.locator(".map-menu .problem")).to_contain_text("Write the address like")
        assert tab.outside_requests() == []

        tiles.tile = base64.b64decode(page.evaluate(RED_TILE))
        page.get_by_label("Tile address").fill(own + "{z}/{x}/{y}.png")
        page.get_by_label("Credit for the tiles").fill("<i>County</i>")
        page.keyboard.press("Enter")
        expect(page.locator(".credits")).to_have_text("<i>County</i>")
        tab.settle()
        saved = tab.download(page.get_by_text("Save as a picture").click)
        png = saved.path().read_bytes()
        assert saved.suggested_filename == "mill-river-map.png"
        assert (
            struct.unpack(">I", png[16:20])[0] == 2 * page.locator(".map").bounding_box()["width"]
        )
        assert min(page.evaluate(COUNT_COLOURS, base64.b64encode(png).decode()).values()) > 20
        assert tab.errors == []
        assert all(url.startswith(own) for url in tab.outside_requests())

        page.click(".map-menu summary")
        page.get_by_label("Aerial imagery").check()  # The browser aborts these requests.
        expect(page.locator(".credits")).to_contain_text("USGS")
        expect(page.locator(".map-menu .problem")).to_contain_text("No tiles came")
        page.keyboard.press("Escape")
        expect(page.locator(".map-choices")).to_be_hidden()
