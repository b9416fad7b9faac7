"""Numbering sections, equations, captions and statements, in the chapters' own Markdown.

The numbers are written in the notebooks, so that a student in Jupyter sees those that the lecturer
quotes. An author gives a new item no label, or a word as in ``Figure 3.band``. Renumbering puts
all in order and updates every reference. ``python -m creditlib.book.site.numbering chapters``
writes the result back.
"""

import re
import sys
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from ..course import with_markdown_edited

#: What is numbered by a bold first word. Each kind is counted separately, within a chapter.
NAMED = ("Figure", "Table", "Definition", "Lemma", "Proposition", "Theorem", "Exercise", "Question")
LABEL = r"\d{1,2}(?:\.[A-Za-z0-9_]+){1,2}\b"
CHAPTER = re.compile(r"(\d{1,2})-.*\.ipynb")
SHORT = {"fig": "figure", "eq": "equation"}
#: A space or a line break, in a quotation too. A no-break space marks another work's number.
SPACE = r"(?: +| *\n[> ]*)"
NUMBER = rf"\(?{LABEL}(?!\.?\d|%)\)?"
LINKING = rf"(?:,?{SPACE}(?:and|or|to){SPACE}|[-–])"
REFERENCE = re.compile(
    rf"\b(?P<kind>(?i:{'|'.join([*NAMED, 'Section', 'Equation', *SHORT])}))(?P<plural>s)?"
    rf"(?:(?<=[gq])\.|(?<=[gq]s)\.)?{SPACE}(?=\(?(?P<chapter>\d+\.)){NUMBER}"
    # After a singular, a further number counts only if it is of the same chapter.
    rf"(?(plural)(?:(?:{LINKING}|,{SPACE}){NUMBER})*|(?:{LINKING}(?=\(?(?P=chapter)){NUMBER})*)"
)
CODE = r"(?P<fence>`+|^~{3,})(?s:.*?)(?P=fence)|<!--(?s:.*?)-->"
ITEM = re.compile(
    rf"{CODE}"
    r"|^(?P<hashes>#{2,3}) (?P<heading>.*)"
    rf"|^(?P<lead>(?:> )?\*\*(?P<kind>{'|'.join(NAMED)}))(?: (?P<label>{LABEL}))?(?=\.| \()"
    r"|(?<!\\)\$\$(?P<formula>(?s:.+?))\$\$",
    re.MULTILINE,
)
TAG = re.compile(rf"\s*\\tag\{{({LABEL})\}}")
#: What leaves no place for one number at the end of a formula.
UNNUMBERABLE = re.compile(r"(?<!\\)%|\\begin\{(?:align|gather|multline|equation|eqnarray)\*?\}")

#: From a kind in lower case and the label that an item has, to the number that it should have.
Numbers = dict[tuple[str, str], str]


class Chapter:
    """The counters of one chapter."""

    def __init__(self, number: int, numbers: Numbers, faults: list[str]) -> None:
        self.number, self.numbers, self.faults = number, numbers, faults
        self.counts: Counter[str] = Counter()

    def _next(self, kind: str, label: str | None, *, nested: bool = False) -> str:
        if nested:
            parent = f"{self.number}.{self.counts[kind]}"
            self.counts[parent] += 1
            number = f"{parent}.{self.counts[parent]}"
        else:
            self.counts[kind] += 1
            number = f"{self.number}.{self.counts[kind]}"
        if label and self.numbers.setdefault((kind, label), number) != number:
            self.faults.append(f"Two items are labelled {kind} {label}. Remove the newer label.")
        return number

    def markdown(self, text: str, in_solution: bool) -> str:
        return ITEM.sub(lambda match: self._item(match, in_solution), text)

    def _item(self, match: re.Match[str], in_solution: bool) -> str:
        if match["hashes"]:
            return f"{match['hashes']} {self._heading(match['heading'], match['hashes'] == '###')}"
        if match["kind"]:
            return f"{match['lead']} {self._next(match['kind'].lower(), match['label'])}"
        if match["formula"]:
            return f"$${self._formula(match['formula'], in_solution)}$$"
        return match[0]

    def _heading(self, heading: str, nested: bool) -> str:
        label, _, title = heading.partition(" ")
        if not re.fullmatch(LABEL, label):
            label, title = "", heading
        if nested and not self.counts["section"]:
            self.faults.append(f"The subsection {heading!r} is in no section. Start it with ##.")
        number = self._next("section", label, nested=nested)
        if label and label != number and title[:1].islower():
            self.faults.append(
                f"Is {label} the number of the heading {heading!r}, or its first word? "
                "Remove it, or start the title with a capital."
            )
        return f"{number} {title}"

    def _formula(self, tex: str, in_solution: bool) -> str:
        labels, bare = TAG.findall(tex), TAG.sub("", tex)
        unnumbered = in_solution or re.search(r"\\notag|\\tag", bare)  # or tagged with a word
        if unnumbered and not labels:
            return tex
        if unnumbered or len(labels) > 1 or UNNUMBERABLE.search(bare):
            self.faults.append(
                f"The formula {tex.strip()!r} cannot be numbered. A formula has one tag at most "
                "and no % comment, and none in a solution. For several lines, use aligned."
            )
            return tex
        return rf"{bare.rstrip()} \tag{{{self._next('equation', labels[0] if labels else None)}}}"


def kind_of(reference: re.Match[str]) -> str:
    return SHORT.get(reference["kind"].lower(), reference["kind"].lower())


def _count(pages: Mapping[str, str]) -> tuple[dict[str, str], Numbers, list[str]]:
    """Give every item its number, and remember the label that it had."""
    numbers: Numbers = {}
    counted, faults = dict(pages), list[str]()
    for name, text in pages.items():
        if digits := CHAPTER.fullmatch(Path(name).name):
            chapter = Chapter(int(digits[1]), numbers, faults)
            counted[name] = with_markdown_edited(name, text, chapter.markdown)
    return counted, numbers, faults


def _update_references(name: str, text: str, numbers: Numbers, faults: list[str]) -> str:
    def update(match: re.Match[str]) -> str:
        if not match["kind"]:
            return match[0]
        kind = kind_of(match)
        for label in re.findall(LABEL, match[0]):
            if (kind, label) not in numbers:
                faults.append(
                    f"{name} refers to {kind} {label}, and there is none. If the number is not "
                    "this book's, write &nbsp; for the space before it."
                )
        updated = re.sub(LABEL, lambda label: numbers.get((kind, label[0]), label[0]), match[0])
        if updated != match[0]:
            print(f"{name}: {match[0]!r} becomes {updated!r}")
        return updated

    own_label = rf"^(?:> )?\*\*(?:{'|'.join(NAMED)}) {LABEL}(?=\.| \()"
    pattern = re.compile(f"{CODE}|{own_label}|{REFERENCE.pattern}", re.MULTILINE)
    return with_markdown_edited(name, text, lambda markdown, _: pattern.sub(update, markdown))


def renumber(pages: Mapping[str, str]) -> tuple[dict[str, str], list[str]]:
    """The texts of these files with all in order, and the faults that only an author can correct.

    Every reference that changes is printed.
    """
    counted, numbers, faults = _count(pages)
    updated = {name: _update_references(name, counted[name], numbers, faults) for name in counted}
    return updated, faults


def main(folder: Path) -> None:
    files = sorted([*folder.glob("*.ipynb"), *folder.rglob("*.md")])
    pages = {str(file): file.read_text(encoding="utf-8") for file in files}
    renumbered, faults = renumber(pages)
    if faults:
        sys.exit("\n".join([*faults, "No file was changed."]))
    for name, text in renumbered.items():
        if text != with_markdown_edited(name, pages[name], lambda markdown, _: markdown):
            Path(name).write_text(text, encoding="utf-8", newline="\n")
            print(f"Renumbered {name}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
