"""The output `pdf`: `drawings.pdf`."""

from __future__ import annotations

from functools import partial
from typing import Callable

from ...members.values import Member
from ..sheets.brief import Brief
from ..sheets.pdf_page import Page, pdf_page
from ..sheets.type_sheets import type_brief
from .member_tasks import MemberSource
from .writer import Writer


class PdfWriter(Writer):
    """Binds the overview, the sheets of every type of member, the joints and the steel parts into one PDF."""

    def member_task(self, brief: Brief) -> Callable[[MemberSource], list[Page]] | None:
        """Draw the pages of the member's type, if it is the first of that."""
        member_type = brief.member_type
        if len(member_type.copies) == 1:
            return _pages
        if brief.blank.member.id != member_type.copies[0].member:
            return None
        briefs = [self.build.briefs[name] for name in member_type.members]
        return partial(_type_pages, type_brief(member_type, briefs))

    def write(self) -> None:
        """Start the book with the overview, and queue the pages that follow the members'."""
        from ..sheets.pdf import Book

        self._book = Book(self.stage("drawings.pdf"), self.shell, self.build.cuts)
        self.build.start_part_drawings()

    def add_member(self, member: Member, result: list[Page] | None) -> None:
        """Add the member's bookmark, and any pages."""
        self._book.add_member(member, result or [])

    def finish(self) -> None:
        """Add the joints and the steel parts, and save the book."""
        for drawn in self.build.part_drawings:
            self._book.add_drawing(drawn.chapter, drawn.title, drawn.pages)
        self._book.save()


def _pages(source: MemberSource) -> list[Page]:
    return [pdf_page(ink) for ink in source.inks]


def _type_pages(brief: Brief, _: MemberSource) -> list[Page]:
    return _pages(MemberSource(brief))
