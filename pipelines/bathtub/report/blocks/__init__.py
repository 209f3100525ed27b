"""What pages are made of. Give blocks plain text and plain frames: they do the escaping and the formatting."""

from bathtub.report.blocks.charts import Chart, Drawing
from bathtub.report.blocks.columns import Column, Columns
from bathtub.report.blocks.layout import Fold, Row, Section
from bathtub.report.blocks.tables import Download, Table
from bathtub.report.blocks.text import Definition, Findings, Html, Lead, Missing, Note, Notice, Paragraph
from bathtub.report.blocks.tiles import Tile, Tiles

__all__ = [
    "Chart",
    "Column",
    "Columns",
    "Definition",
    "Download",
    "Drawing",
    "Findings",
    "Fold",
    "Html",
    "Lead",
    "Missing",
    "Note",
    "Notice",
    "Paragraph",
    "Row",
    "Section",
    "Table",
    "Tile",
    "Tiles",
]
