"""Giving plain Markdown the parts of a book: captions, statements, numbers and links to them.

A notebook says what a paragraph is by its first words, in bold. See ``docs/teaching.md``.
"""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.transforms import SphinxTransform
from sphinx.util import logging

from .numbering import CHAPTER, LABEL, NAMED, REFERENCE, TAG, kind_of
from .pages import SOLUTION

logger = logging.getLogger(__name__)

#: A quotation's first words, and the style that they give it.
STYLES = {
    "Definition": "definition",
    "Assumption": "definition",
    "Lemma": "result",
    "Proposition": "result",
    "Theorem": "result",
    "Proof": "proof",
    "Warning": "warning",
    "Try this": "prompt",
    "You need": "preview",
}
NUMBERED = re.compile(rf"({'|'.join(NAMED)})\b(?: ({LABEL}))?(?:\.| \()")
#: Text inside these is never made a link.
VERBATIM = (
    nodes.FixedTextElement,
    nodes.literal,
    nodes.math,
    nodes.reference,
    nodes.title,
    nodes.raw,
)


def _bold_start(node: Any) -> str:
    """The bold words that a paragraph starts with, if it does."""
    parts = [part for part in node if part.astext()] if isinstance(node, nodes.paragraph) else []
    return parts[0].astext() if parts and isinstance(parts[0], nodes.strong) else ""


def _anchor(kind: str, number: str) -> str:
    return f"{kind.lower()}-{number.replace('.', '-')}"


def _figure_or_table(node: Any) -> str | None:
    """Whether a node shows a "Figure" or a "Table"."""
    html = "".join(raw.astext() for raw in node.findall(nodes.raw))
    if "cl-figure" in html or any(node.findall(nodes.image)):
        return "Figure"
    return "Table" if "<table" in html or isinstance(node, nodes.table) else None


class BookStructure(SphinxTransform):
    default_priority = 400  # before Sphinx collects the labels and the table of contents

    def apply(self, **_: Any) -> None:
        for section in self.document.findall(nodes.section):
            self._number_heading(section)
        for formula in self.document.findall(nodes.math_block):
            self._number_formula(formula)
        for quotation in list(self.document.findall(nodes.block_quote)):
            self._style_quotation(quotation)
        for paragraph in list(self.document.findall(nodes.paragraph)):
            if item := NUMBERED.match(_bold_start(paragraph)):
                self._number_item(paragraph, *item.groups())
        self._check_captions()
        self._check_formulas()
        for text in list(self.document.findall(nodes.Text)):
            if not isinstance(text.parent, VERBATIM) and not self._is_label(text.parent):
                self._link_numbers(text)

    def _is_label(self, node: nodes.Element) -> bool:
        return "cl-label" in node["classes"]

    def _add_anchor(self, node: nodes.Element, kind: str, number: str) -> None:
        """Let any page link to this node."""
        anchor = _anchor(kind, number)
        node["ids"].append(anchor)
        labels = self.env.domaindata["std"]["anonlabels"]
        labels[anchor] = (self.env.docname, anchor)

    def _number_heading(self, section: nodes.section) -> None:
        title: Any = section[0]
        if title.children and (number := re.match(r"(\d+(?:\.\d+)+) (.*)", title[0].astext())):
            digits = nodes.inline("", f"{number[1]} ", classes=["section-number", "cl-label"])
            title[:1] = [digits, nodes.Text(number[2])]
            self._add_anchor(section, "section", number[1])

    def _number_formula(self, formula: nodes.math_block) -> None:
        tex = formula.astext()
        formula[:] = [nodes.Text(TAG.sub("", tex).replace(r"\notag", ""))]
        if tag := TAG.search(tex):
            formula["number"] = tag[1]
            self._add_anchor(formula, "equation", tag[1])

    def _style_quotation(self, quotation: nodes.block_quote) -> None:
        start = _bold_start(quotation[0]) if quotation.children else ""
        if style := next((style for word, style in STYLES.items() if start.startswith(word)), None):
            box = nodes.container("", *quotation.children, is_div=True)
            box["classes"] += ["cl-statement", f"cl-{style}"]
            quotation.replace_self(box)

    def _number_item(self, paragraph: nodes.paragraph, kind: str, number: str | None) -> None:
        next(iter(paragraph.findall(nodes.strong)))["classes"].append("cl-label")
        item: nodes.Element | None = paragraph
        if kind in ("Figure", "Table"):
            item = self._caption(paragraph, kind)
        elif "cl-statement" in paragraph.parent["classes"]:
            item = paragraph.parent
        else:
            paragraph["classes"].append(f"cl-{kind.lower()}")
        if item is not None and number:
            self._add_anchor(item, kind, number)
        elif isinstance(item, nodes.figure):
            self.document.set_id(item)  # Sphinx wants one for every caption

    def _caption(self, paragraph: nodes.paragraph, kind: str) -> nodes.figure | None:
        """Join a caption to the figure or table just above it."""
        place = paragraph.parent.index(paragraph)
        above: Any = paragraph.parent[place - 1]
        is_cell = isinstance(above, nodes.container) and above.get("nb_element") == "cell_code"
        candidates = above[-1].children if is_cell else [above]
        matching = [node for node in candidates if _figure_or_table(node) == kind]
        uncaptioned = [node for node in matching if not isinstance(node, nodes.figure)]
        if not place or not uncaptioned:
            message = f"No {kind.lower()} is above the caption {paragraph.astext()!r}."
            logger.warning(message, location=paragraph)
            return None
        figure = nodes.figure(classes=[f"cl-captioned-{kind.lower()}"])
        uncaptioned[0].parent.replace(uncaptioned[0], figure)
        figure += [uncaptioned[0], nodes.caption("", "", *paragraph.children)]
        paragraph.parent.remove(paragraph)
        return figure

    def _check_captions(self) -> None:
        """Every figure needs one. So does a chapter's table, unless it is in a solution."""
        in_chapter, in_solution = CHAPTER.fullmatch(Path(self.document["source"]).name), False
        exhibits = nodes.raw | nodes.image | nodes.table
        for node in self.document.findall(lambda node: isinstance(node, exhibits)):
            if node.astext().startswith((SOLUTION, "</details>")):
                in_solution = node.astext().startswith(SOLUTION)
            around, kind = node, _figure_or_table(node)
            while around is not None and not isinstance(around, nodes.figure):
                around = around.parent
            needed = kind == "Figure" or (kind == "Table" and in_chapter and not in_solution)
            if needed and around is None:
                cure = f"Start the next paragraph with **{kind}.** and say what to see."
                logger.warning(f"A {str(kind).lower()} has no caption. {cure}", location=node)

    def _check_formulas(self) -> None:
        """Jupyter displays some formulas that the site would print as raw TeX."""
        for paragraph in self.document.findall(nodes.paragraph):
            # What is left when the formulas and the code are taken out.
            words = "".join(str(part) for part in paragraph if isinstance(part, nodes.Text))
            if "$$" in words or r"\begin{" in words:
                cure = "Put it between $$, with an empty line before and after."
                logger.warning(f"A formula cannot be displayed. {cure}", location=paragraph)

    def _link_numbers(self, text: nodes.Text) -> None:
        words, parts, done = str(text), list[nodes.Node](), 0
        for reference in REFERENCE.finditer(words):
            labels = list(re.compile(LABEL).finditer(words, *reference.span()))
            for label in labels:
                whole = len(labels) == 1 and "(" not in reference[0]
                start = reference.start() if whole else label.start()
                link = addnodes.pending_xref(refdomain="std", reftype="ref", refexplicit=True)
                link["reftarget"] = _anchor(kind_of(reference), label[0])
                link["refdoc"], link["refwarn"] = self.env.docname, True
                link += nodes.inline("", words[start : label.end()].replace(" ", "\N{NBSP}"))
                parts += [nodes.Text(words[done:start]), link]
                done = label.end()
        if parts:
            text.parent.replace(text, [*parts, nodes.Text(words[done:])])
