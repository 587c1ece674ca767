"""Sheets as the pages of one bookmarked A3 PDF.

reportlab makes the document: its pages, fonts, bookmarks, page numbers, and any text that Helvetica cannot show.
The drawings themselves come compressed from `pdf_page`, and `pdf_binding` puts them in.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path as FilePath

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFError, TTFont
from reportlab.pdfgen.canvas import Canvas

from ...gridshell import Gridshell
from ...members.values import Member
from ..cut_dimensions import CutDimensions
from ..text import printable
from .ink import inked
from .layout import FRAME_RIGHT
from .list_sheets import assembly_sheets, member_list_sheets
from .marks import CAP_HEIGHT, PAPER_HEIGHT, PAPER_WIDTH, PENS, RIGHT, Label
from .overview import plan_sheet
from .pdf_binding import with_page_contents
from .pdf_page import POINTS_PER_MM, Page, pdf_page, text_placing
from .stamp import stamped
from .type_sheets import MEETINGS_TITLE, meeting_sheets

_PAGE_NUMBER_BASELINE = 4  # mm

# Fonts with the letters of many scripts, on Windows, macOS and Linux.
_UNICODE_FONT_FILES = (
    os.path.join(os.environ.get("WINDIR", "C:/Windows"), "Fonts", "arial.ttf"),
    "/System/Library/Fonts/Supplemental/Arial Unicode.ttf",
    "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf",
)


class Book:
    """The PDF of all drawings. It starts with the plan, the order of assembly and the member list.

    Add the members line by line, then any other drawings, then call `save`. The first member of each type brings the
    pages, so these come in the order of the types.
    """

    def __init__(self, path: FilePath, shell: Gridshell, cuts: dict[str, list[CutDimensions]]) -> None:
        self.path = path
        self._shell = shell
        self._canvas = _new_canvas(printable(f"{shell.model.name}: workshop drawings"))
        self._contents: list[bytes] = []
        self._chapter = ""
        front_matter = {
            "Plan": [plan_sheet(shell)],
            "Assembly order": assembly_sheets(shell),
            "Member list": member_list_sheets(shell),
            MEETINGS_TITLE: meeting_sheets(shell, cuts),
        }
        for title, sheets in front_matter.items():
            if sheets:
                self._bookmark(title, level=0)
            for sheet in sheets:
                self._add_page(pdf_page(inked(stamped(sheet, shell.verdict.stamp))))

    def add_member(self, member: Member, pages: Sequence[Page]) -> None:
        """Bookmark a member under its line, at its type's pages. Only the first member of a type has `pages`."""
        canvas = self._canvas
        if pages:
            # A bookmark has one title, so a member needs a second in case it opens its line's chapter.
            for name in self._shell.type_of[member.id].members:
                canvas.bookmarkPage(name)
                canvas.bookmarkPage(f"From {name}")
        chapter = f"Line {member.line}"
        if chapter != self._chapter:
            self._chapter = chapter
            canvas.addOutlineEntry(chapter, f"From {member.id}", 0, closed=True)
        canvas.addOutlineEntry(member.id, member.id, 1, closed=True)
        for page in pages:
            self._add_page(page)

    def add_drawing(self, chapter: str, title: str, pages: Sequence[Page]) -> None:
        """Add one drawing's pages, bookmarked under their chapter."""
        if chapter != self._chapter:
            self._chapter = chapter
            self._bookmark(chapter, level=0)
        self._bookmark(title, level=1)
        for page in pages:
            self._add_page(page)

    def save(self) -> None:
        """Write the file."""
        self._canvas.setPageCompression(1)  # with the pages done, this compresses only the embedded fonts
        self.path.write_bytes(with_page_contents(self._canvas.getpdfdata(), self._contents))

    def _bookmark(self, title: str, level: int) -> None:
        """Bookmark the page that comes next."""
        self._canvas.bookmarkPage(title)
        self._canvas.addOutlineEntry(title, title, level, closed=True)

    def _add_page(self, page: Page) -> None:
        canvas = self._canvas
        canvas.scale(POINTS_PER_MM, POINTS_PER_MM)
        for label in page.foreign:
            self._write(label, _font_for(label.text))
        page_number = Label(FRAME_RIGHT, _PAGE_NUMBER_BASELINE, f"page {canvas.getPageNumber()}", align=RIGHT)
        self._write(page_number, "Helvetica")
        canvas.showPage()
        self._contents.append(page.content)

    def _write(self, label: Label, font: str) -> None:
        rotation, dx, dy = text_placing(label.text, label.height, label.align, label.angle)
        text = self._canvas.beginText()
        text.setFillColorRGB(*(channel / 255 for channel in PENS[label.layer].colour))
        text.setFont(font, label.height / CAP_HEIGHT)
        text.setTextTransform(*rotation, round(label.x + dx, 2), round(label.y + dy, 2))
        text.textLine(label.text)
        self._canvas.drawText(text)


def _new_canvas(title: str) -> Canvas:
    """An A3 document with no date in it, that opens with its bookmarks shown and prints at true size."""
    canvas = Canvas(
        None,
        pagesize=(PAPER_WIDTH * POINTS_PER_MM, PAPER_HEIGHT * POINTS_PER_MM),
        pageCompression=0,  # the canvas draws too little on a page to gain by it
        invariant=1,
        initialFontName="Helvetica",  # the first font is named /F1, as the pages' content expects
    )
    canvas.setTitle(title)
    canvas.setCreator("gridtools")
    canvas.setAuthor("")
    canvas.setViewerPreference("PrintScaling", "None")
    canvas.showOutline()
    return canvas


def _font_for(text: str) -> str:
    """The name of a font of this computer's that has the text's letters; else of one that the viewer supplies."""
    for font in _unicode_fonts():
        if all(ord(letter) in font.face.charToGlyph for letter in text):
            return str(font.fontName)
    if any("\uac00" <= letter <= "\ud7a3" for letter in text):  # Hangul
        name = "HYGothic-Medium"
    elif any("\u3040" <= letter <= "\u30ff" for letter in text):  # kana
        name = "HeiseiKakuGo-W5"
    else:
        name = "STSong-Light"
    pdfmetrics.registerFont(UnicodeCIDFont(name))
    return name


@cache
def _unicode_fonts() -> list[TTFont]:
    """Those of `_UNICODE_FONT_FILES` that this computer has and reportlab can read, registered with it."""
    fonts: list[TTFont] = []
    for path in filter(os.path.isfile, _UNICODE_FONT_FILES):
        try:
            font = TTFont(f"gridtools-{len(fonts)}", path)
        except TTFError:
            continue
        pdfmetrics.registerFont(font)
        fonts.append(font)
    return fonts
