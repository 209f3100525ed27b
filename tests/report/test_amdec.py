"""What the AMDEC pages say and draw."""

import re
from itertools import combinations

import polars as pl
import pytest

from bathtub.report.amdec.ishikawa import ishikawas
from bathtub.report.amdec.octopus import octopuses
from bathtub.report.links import detail_address
from bathtub.wording import Words

# The size of each drawing, and the box of each of its texts.
MEASURES = """() => [...document.querySelectorAll("svg")].map((svg) => ({
    width: svg.width.baseVal.value, height: svg.height.baseVal.value,
    boxes: [...svg.querySelectorAll("text")].map((text) => text.getBBox()).map((b) => [b.x, b.y, b.width, b.height]),
}))"""


def test_the_pages_say_where_the_history_contradicts_the_samples_sheet(sites):
    site = sites("sample")
    for address in ("amdec.html", detail_address("amdec_sheet", "drawing-press"), detail_address("asset", "PR-02")):
        assert "criticité de 60, contre 12" in site.text(address)
        assert "61 jours de retard" in site.text(address)
    washer = site.html(detail_address("amdec_sheet", "casing-washer"))
    drawn = re.findall(r'<svg class="bt-sketch"[^>]*aria-label="([^"]*)"', washer)
    assert "Milieu: Scale from hard water" in drawn[0]
    assert drawn[-1].startswith("FP1: Casings, Oil and swarf.")


@pytest.mark.parametrize("in_bold", [None, "environment"])
def test_no_text_of_a_crowded_diagram_is_cut_or_covered_in_the_widest_usual_font(browser, in_bold):
    categories = ["machine", "method", "material", "manpower", "environment", "measurement", in_bold]
    causes = pl.DataFrame(
        {
            "cause": [
                "ROULEMENT MAL MONTÉ AU REMONTAGE" if row % 3 else "Usure normale " * row for row in range(1, 22)
            ],
            "category": categories * 3,
            "criticality": range(21),
        }
    ).with_columns(
        **{name: pl.lit("Tambour de tête du convoyeur") for name in ("amdec_sheet", "asset", "family", "element")},
        failure_mode=pl.lit("Patinage sous charge"),
        further_action=False,
    )
    around = [[f"Milieu extérieur numéro {place}"] for place in range(13)]
    functions = pl.DataFrame(
        {"surroundings": [around[0] + around[6], *around], "kind": ["main", *["constraint"] * 13]}
    ).with_columns(
        amdec_sheet=pl.lit("S"),
        system=pl.lit("Convoyeur"),
        function=pl.lit("F"),
        code=pl.format("FC{}", pl.int_range(14)),
    )
    pieces = [*ishikawas(causes, Words("fr"))[0].pieces, *octopuses(functions, Words("fr")).pieces]
    page = browser.new_page()
    page.set_content('<body style="font-family: DejaVu Sans, Verdana">' + "".join(str(html) for _, html in pieces))
    drawings = page.evaluate(MEASURES)
    page.close()
    assert len(drawings) == 2
    for drawing in drawings:
        boxes = drawing["boxes"]
        assert all(0 <= x <= drawing["width"] - w and 0 <= y <= drawing["height"] - h for x, y, w, h in boxes)
        for (x, y, w, h), (x2, y2, w2, h2) in combinations(boxes, 2):
            assert x + w <= x2 or x2 + w2 <= x or y + h <= y2 or y2 + h2 <= y
