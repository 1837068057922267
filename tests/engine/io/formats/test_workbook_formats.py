"""xlsx, xls and ods: merged cells, sheets of notes, and damage."""

import random
import struct
import sys
import zipfile

import pytest
import xlsxwriter

from river_explorer.engine import InputError
from river_explorer.engine.io.formats.opening import read_table
from river_explorer.engine.io.log import ImportLog
from river_explorer.engine.io.study.study import Source


def read(path):
    log = ImportLog()
    frame = read_table(Source(path), log).frame
    return frame, [each.message for each in log.decisions if each.kind == "doubt"]


def xlsx(path, rows, merges=(), **before):
    with xlsxwriter.Workbook(path) as book:
        for name, grid in (before | {"Data": rows}).items():
            sheet = book.add_worksheet(name)
            for merge in merges:
                sheet.merge_range(*merge, "")
            for at, row in enumerate(grid):
                sheet.write_row(at, 0, row)


def packed_ods(path, rows):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            '<office:document-content><office:body><office:spreadsheet><table:table table:name="a">'
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return path


def ods(path, rows, merges=()):
    spans = {
        (top, left): f'table:number-rows-spanned="{bottom - top + 1}" '
        f'table:number-columns-spanned="{right - left + 1}"'
        for top, left, bottom, right in merges
    }
    xml = ""
    for at, row in enumerate(rows):
        xml += "<table:table-row>"
        for column, cell in enumerate(row):
            number = f'office:value-type="float" office:value="{cell}"' * (type(cell) is not str)
            span = spans.get((at, column), "")
            xml += f"<table:table-cell {number} {span}><text:p>{cell}</text:p></table:table-cell>"
        xml += '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
    packed_ods(path, xml + '<table:table-row table:number-rows-repeated="1048000"/>')


def xls(path, rows, merges=()):
    """BIFF8 records in a compound file of one stream."""

    def record(code, body=b""):
        return struct.pack("<HH", code, len(body)) + body

    def begin(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def entry(name, kind, child, start, size):
        text = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBB3i36xiQ", text, len(text), kind, 1, -1, -1, child, start, size)

    book = begin(5) + record(0x85, struct.pack("<IHBB", 37, 0, 1, 0) + b"a") + record(10)
    book += begin(16)
    for at, row in enumerate(rows):
        for column, cell in enumerate(row):
            place = struct.pack("<3H", at, column, 0)
            if type(cell) is not str:
                book += record(0x203, place + struct.pack("<d", cell))
            elif cell:
                text = struct.pack("<HB", len(cell), 1) + cell.encode("utf-16-le")
                book += record(0x204, place + text)
    ranges = b"".join(struct.pack("<4H", a, c, b, d) for a, b, c, d in merges)
    book += record(0xE5, struct.pack("<H", len(merges)) + ranges) + record(10)
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x9i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    chains = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    folder = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    sectors = header.ljust(512, b"\xff") + chains.ljust(512, b"\xff") + folder.ljust(512, b"\0")
    path.write_bytes(sectors + book.ljust(4096, b"\0"))


@pytest.mark.parametrize("save", [xlsx, ods, xls])
def test_merged_cells(tmp_path, save):
    rows = [
        ["Cost", "", "", ""],
        ["id", "downstream_id", "cost", "passability"],
        ["North branch", "", "", ""],
        ["a", 17, 900, 0.5],
        ["b", "", "", ""],
        ["c", "", 5, 0.25],
    ]
    path = tmp_path / f"x.{save.__name__}"
    save(path, rows, [(0, 0, 0, 3), (2, 0, 2, 3), (3, 1, 5, 1), (3, 2, 4, 2), (3, 3, 4, 3)])
    frame, (doubt,) = read(path)
    assert frame.to_numpy().tolist() == [
        ["a", 17, 900, 0.5],
        ["b", 17, 900, 0.5],
        ["c", 17, 5, 0.25],
    ]
    assert (list(frame), list(frame.index)) == (rows[1], [4, 5, 6])
    assert '"cost" has 1 merged cell (the first is rows 4 to 5)' in doubt


def test_a_header_in_two_tiers(tmp_path):
    rows = [
        ["id", "Place", "", "Passability", ""],
        ["", "lon", "lat", "now", "after"],
        ["a", 1, 2, 0, 1],
    ]
    xlsx(tmp_path / "x.xlsx", rows, [(0, 0, 1, 0), (0, 1, 0, 2), (0, 3, 0, 4)])
    frame, _ = read(tmp_path / "x.xlsx")
    assert list(frame) == ["id", "lon", "lat", "Passability now", "Passability after"]
    assert list(frame["id"]) == ["a"]


def test_notes_are_passed_over_but_a_second_table_is_not(tmp_path):
    path, rows = tmp_path / "x.xlsx", [["id", "cost", "habitat"], ["a", 1, 2]]
    dictionary = [["Name", "Type", "Meaning"], ["cost", "number", "Dollars"]]
    xlsx(path, rows, Sheet1=[["Exported by", "Ann"], ["Draft"]], Metadata=dictionary)
    assert list(read(path)[0]) == rows[0]
    xlsx(path, rows, Dams=[["Nr", "Kosten", "km"], [1, 2, 3]])
    with pytest.raises(InputError, match="several layers or sheets"):
        read(path)


def test_content_outranks_the_ending(tmp_path, write):
    xlsx(tmp_path / "x.xls", [["id", "cost"], ["a", 1]])
    for path in (tmp_path / "x.xls", write("y.xls", "id\tcost\na\t1")):
        assert list(read(path)[0]["id"]) == ["a"]


@pytest.mark.parametrize(("rows", "columns"), [(10**9, 1), (1, 10**9), (10**6, 1000), (9000, 999)])
def test_repeats_are_limited(tmp_path, rows, columns):
    row = (
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell '
        f'table:number-columns-repeated="{columns}"><text:p>a</text:p></table:table-cell>'
        "</table:table-row>"
    )
    with pytest.raises(InputError, match="limit"):
        read(packed_ods(tmp_path / "x.ods", row))


def test_repeats_count_across_sheets_and_by_their_length(tmp_path):
    def rows(count, text):
        cell = f'<table:table-cell table:number-columns-repeated="100"><text:p>{text}</text:p>'
        row = f'<table:table-row table:number-rows-repeated="{count}">'
        return f"{row}{cell}</table:table-cell></table:table-row>"

    assert read(packed_ods(tmp_path / "x.ods", rows(50, "a")))[0].shape == (49, 100)
    for body in ("</table:table><table:table>".join([rows(9000, "a")] * 3), rows(999, "a" * 9999)):
        with pytest.raises(InputError, match="spreads over more than"):
            read(packed_ods(tmp_path / "x.ods", body))


def far_cells(path, write):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([["id", "cost"], *([f"b{n}", n] for n in range(300))]):
            sheet.write_row(at, 0, row)
        write(sheet, book.add_format({"bold": True}))
    return path


def test_far_cells_cost_nothing_or_are_refused(tmp_path):
    def stray(sheet, bold):
        sheet.write_column(0, 16_383, [None] * 300, bold)
        sheet.write(70_000, 999, "note")

    frame, _ = read(far_cells(tmp_path / "x.xlsx", stray))
    assert (list(frame), len(frame)) == (["id", "cost", "column 1000"], 301)
    assert (frame.loc[301, "cost"], frame.loc[70_001, "column 1000"]) == (299, "note")
    with pytest.raises(InputError, match="lies far from the table"):
        read(far_cells(tmp_path / "x.xlsx", lambda s, _: s.write_column(0, 16_383, [1] * 300)))


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap on memory.")
def test_a_far_cell_in_xls_does_not_fill_the_memory(tmp_path):
    rows = [["id", "cost"], ["a", 1], *[[]] * 65_000]
    xls(tmp_path / "x.xls", [*rows, ["", "", "note"]])
    assert list(read(tmp_path / "x.xls")[0].index) == [2, 65_003]
    xls(tmp_path / "x.xls", [*rows, [""] * 1000 + ["note"]])
    with pytest.raises(InputError, match="cells far from its table"):
        read(tmp_path / "x.xls")


@pytest.mark.parametrize("save", [xlsx, ods, xls])
def test_damage_is_named(tmp_path, save):
    path = tmp_path / f"x.{save.__name__}"
    save(path, [["id", "cost"], ["a", 1]])
    path.write_bytes(path.read_bytes()[:40] + random.Random(1).randbytes(900))
    with pytest.raises(InputError, match=f"not a readable {save.__name__} workbook"):
        read(path)


def test_a_link_to_another_workbook_gives_its_saved_result(tmp_path):
    xlsx(tmp_path / "other.xlsx", [[999]])
    with xlsxwriter.Workbook(tmp_path / "x.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "cost"])
        sheet.write_formula(1, 1, "='[other.xlsx]Data'!A1", None, 5)
    assert list(read(tmp_path / "x.xlsx")[0]["cost"]) == [5]
