import re
import tracemalloc
from datetime import date

import pytest

from bathtub.errors import Refusal
from bathtub.ingest.cells import read_grids
from bathtub.settings.limits import Limits
from tests.ingest import files


@pytest.fixture
def grids(tmp_path):
    def read(content, **limits):
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_grids(tmp_path / "file", Limits(**limits))

    return read


@pytest.fixture
def refusal(grids):
    def code(content, **limits):
        with pytest.raises(Refusal) as raised:
            grids(content, **limits)
        return raised.value.message.key.rpartition(".")[2]

    return code


def with_sheet(change):
    members = files.unzipped(files.xlsx([["Date", "Fin"], [date(2025, 1, 13), 1], ["x", "y"]]))
    return files.zipped(members | {"xl/worksheets/sheet1.xml": change(members["xl/worksheets/sheet1.xml"])})


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "mac_roman", "cp850"]
)
def test_accents_survive_every_usual_encoding(grids, encoding):
    assert grids("Équipement;Durée\nChaîne à côté;1\n".encode(encoding))[0].cells.row(1) == ("Chaîne à côté", "1")


def test_a_text_in_two_encodings_keeps_the_accents_of_both(grids):
    cells = grids("a;Durée\n".encode() + "b;Arrêt été\n".encode("cp1252"))[0].cells
    assert cells["B"].to_list() == ["Durée", "Arrêt été"]


def test_accents_that_a_spreadsheet_doubled_are_mended(grids):
    assert grids("a;Durée\n".encode().decode("cp1252"))[0].cells["B"][0] == "Durée"


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("a;b;c\n1,5;2,5;x, y, z\n", ("1,5", "2,5", "x, y, z")),
        ("a,b\n13/01/2025,x; y; z\n", ("13/01/2025", "x; y; z")),
        ("sep=;\na;b\n1;2\n", ("1", "2")),
        ("a;b\r1;2\r", ("1", "2")),
        ("asset    date\nPump 1   2025-01-13\n", ("Pump 1", "2025-01-13")),
        ('a,b\n"Changed 2" valve",1\n', ('Changed 2" valve', "1")),
        ('a,b\n"Big" leak,1\n', ('"Big" leak', "1")),
        ('a,b\n"said \\"no\\", twice",1\n', ('said "no", twice', "1")),
        ('a, b\n1, "x, y"\n', ("1", "x, y")),
        ("a,b\n\u00a0x\u200b ,\t\n", ("x", None)),
    ],
)
def test_a_delimited_text_is_cut_where_its_writer_meant(grids, text, row):
    assert grids(text)[0].cells.row(1) == row


def test_two_stray_quotes_do_not_swallow_the_rows_between_them(grids):
    cells = grids('date,text,h\n2025-01-13,"Big leak,1\n2025-01-14,none,2\n2025-01-15,valve 2",3\n')[0].cells
    assert cells["C"].to_list() == ["h", "1", "2", "3"]


def test_a_stray_quote_at_the_end_of_a_long_file_is_found(grids):
    cells = grids("a,b\n" + '"1","2"\n' * 100_000 + 'valve 2",3\n4,5\n')[0].cells
    assert cells.tail(2).rows() == [('valve 2"', "3"), ("4", "5")]


def test_a_row_wider_than_the_first_ones_keeps_its_cells(grids):
    assert grids("a,b\n" + "1,2\n" * 40_000 + "1,2,3,4\n")[0].cells.row(-1) == ("1", "2", "3", "4")


def test_each_table_of_a_zip_is_a_sheet_and_the_rest_is_passed_over(grids):
    members = {
        "b.csv": "x,y\n",
        "a.xlsx": files.xlsx([["z"]]),
        "__MACOSX/._b.csv": "?",
        "logo.png": b"\x89PNG" + bytes(range(32)),
    }
    assert [grid.sheet for grid in grids(files.zipped(members))] == ["a.xlsx / Feuil1", "b.csv"]


def test_the_xml_of_excel_2003_is_read_with_its_skipped_cells_and_its_times(grids):
    cells = '<Cell ss:Index="2"><Data ss:Type="DateTime">1899-12-31T01:30:00.000</Data></Cell>'
    table = f'<Table><Row ss:Index="2">{cells}</Row></Table>'
    book = f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="A">{table}</Worksheet></Workbook>'
    assert grids(book)[0].cells.rows() == [(None, None), (None, "1:30:00")]


def test_a_page_inside_mhtml_is_read_with_its_merged_cells(grids):
    page = '<html><table><tr><td rowspan=3D"2">M=C3=A9</td><td>1</td></tr><tr><td>2</td></tr></table></html>'
    content = f"MIME-Version: 1.0\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n{page}"
    assert grids(content)[0].cells.rows() == [("Mé", "1"), ("Mé", "2")]


def test_a_failed_formula_is_not_taken_for_a_blank(grids):
    content = with_sheet(lambda xml: xml.replace(b'<c r="B2"><v>1</v>', b'<c r="B2" t="e"><f>A1+1</f><v>#VALUE!</v>'))
    assert grids(content)[0].cells["B"][1] == "#VALUE!"


@pytest.mark.parametrize("pack", [bytes, files.gzipped, lambda content: files.zipped({"a.csv": content})])
def test_a_file_past_a_limit_is_refused_however_it_is_packed(refusal, pack):
    content = pack(b"a,b,c\n" * 1000)
    assert refusal(content, file_gb=5e-6) == "too_large"
    assert refusal(content, rows=999) == "too_many_rows"
    assert refusal(content, columns=2) == "too_many_columns"
    assert refusal(content, cells=2999) == "too_many_cells"


@pytest.mark.parametrize("write", [files.xlsx, files.xls, files.ods, files.parquet, files.html])
def test_every_other_format_is_held_to_the_limits(refusal, write):
    content = write([["a", "b", "c"], *[[1, 2, 3]] * 9])
    assert refusal(content, rows=5) == "too_many_rows"
    assert refusal(content, columns=2) == "too_many_columns"


def test_a_value_in_a_far_corner_is_refused_before_the_sheet_is_laid_out(refusal):
    assert refusal(with_sheet(lambda xml: xml.replace(b'r="B3"', b'r="XFD1048576"'))) == "too_many_columns"
    assert refusal(with_sheet(lambda xml: xml.replace(b'r="B3"', b'r="GZ1048576"'))) == "stray_cell"
    assert refusal(b"a,b\n" * 100_000 + b"," * 1900 + b"x\n") == "stray_cell"


def test_a_value_repeated_over_a_whole_sheet_is_refused(refusal):
    cell = '<table:table-cell table:number-columns-repeated="300"><text:p>x</text:p></table:table-cell>'
    table = f'<table:table><table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row></table:table>'
    assert refusal(files.ods_of(table)) == "stray_cell"


def test_a_protected_file_is_refused_as_such(refusal):
    locked = bytearray(files.zipped({"a.csv": "a,b\n"}))
    locked[locked.index(b"PK\x01\x02") + 8] |= 1
    assert refusal(bytes(locked)) == "encrypted"
    assert refusal(b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le")) == "encrypted"
    assert (
        refusal(files.zipped({"content.xml": "?", "META-INF/manifest.xml": "<manifest:encryption-data/>"}))
        == "encrypted"
    )


@pytest.mark.parametrize("write", [files.xlsx, files.xls, files.ods, files.parquet, files.html])
def test_a_file_cut_short_is_refused_as_damaged(refusal, write):
    content = write([["a", "b"], *[[1, 2]] * 50])
    assert refusal(content[: len(content) // 3]) == "damaged"
    assert refusal(files.gzipped(content)[:-20]) == "damaged"


@pytest.mark.parametrize(
    "content",
    [
        b"%PDF-1.7\n",
        b"\x89PNG" + bytes(range(32)),
        files.zipped({"[Content_Types].xml": "<a/>"}),
        b"<html>Sign in</html>",
    ],
)
def test_what_is_no_table_is_refused_as_such(refusal, content):
    assert refusal(content) == "not_a_table"


def test_a_bomb_is_refused_without_being_held_in_memory(refusal):
    bomb = files.gzipped(b"a,b\n" * (1 << 20)) * 400  # 1.7 GB, and 400 million rows
    tracemalloc.start()
    code = refusal(bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert code == "too_many_rows"
    assert peak < 250e6


def test_cells_with_no_address_are_read_in_order_and_held_to_the_limits(grids, refusal):
    def unaddressed(xml):
        return re.sub(rb'<c r="\w+"', b"<c", xml)

    assert grids(with_sheet(unaddressed))[0].cells.row(2) == ("x", "y")
    assert (
        refusal(with_sheet(lambda xml: unaddressed(xml).replace(b'<row r="3"', b'<row r="2000000000"')))
        == "too_many_rows"
    )


def test_a_parquet_file_with_damaged_pages_is_refused_without_a_word_from_its_decoder(refusal, capfd):
    content = files.parquet([["a", "b"], *[[1.5, "x"], [None, "y"]] * 20])
    assert refusal(content[:8] + b"\xff" * 40 + content[48:]) == "damaged"
    assert not capfd.readouterr().err
