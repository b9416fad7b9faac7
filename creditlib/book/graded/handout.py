"""Each student's folder, and the instructor's key."""

import json

import pandas as pd

from ..._results import progress
from ...io.writer import as_csv
from ..course import Cell, new_cell
from ..launch import BROWSER_CELL
from . import assignment_1, assignment_2, assignment_3
from .assignment import Assignment, Question, Tables
from .students import generator

ASSIGNMENTS = {1: assignment_1.ASSIGNMENT, 2: assignment_2.ASSIGNMENT, 3: assignment_3.ASSIGNMENT}
RULES = """\
These loans were drawn for you alone, so nobody else's answers will fit. Keep this notebook in one \
folder with its CSV files. Give rates and indexes as fractions, such as 0.25, and do not round them.

To work in your browser, press *Run in your browser* in any chapter of the book, and upload these \
files to the list on the left. A right click on a file there downloads it."""
SAVING = """\
table = pd.DataFrame({{"question": answers.keys(), "answer": answers.values()}})
table = table.assign(assignment={number}, student="{student}")
table.to_csv("{file}", index=False)
table.astype(str)"""


def _question_cells(number: int, question: Question) -> list[Cell]:
    precision = f"to within {question.tolerance:g}" if question.tolerance else "exactly"
    title = f"**{number}. `{question.name}`** (chapter {question.chapter}; {precision})."
    code = f'answers["{question.name}"] = None'
    return [new_cell("markdown", f"{title} {question.text}"), new_cell("code", code)]


def _notebook(number: int, task: Assignment, student: str, tables: Tables) -> bytes:
    file = f"answers-{number}-{student}.csv"
    imports = "import numpy as np\nimport pandas as pd\n\nimport creditlib as cl\n\ncl.use_style()"
    reading = [f'{name} = cl.read_loans("{name}.csv")' for name in tables]
    opening = f"# Assignment {number}. {task.title}\n\nFor `{student}`. {RULES}\n\n{task.story}"
    closing = f"## Handing in\n\nRun every cell, and hand in `{file}` and this notebook."
    cells = [
        new_cell("markdown", opening),
        new_cell("code", BROWSER_CELL),
        new_cell("code", "\n".join([imports, *reading, "answers = {}"])),
        *(cell for n, each in enumerate(task.questions, 1) for cell in _question_cells(n, each)),
        new_cell("markdown", f"## In your own words\n\n{task.essay}"),
        new_cell("markdown", "*Your answer.*"),
        new_cell("markdown", closing),
        new_cell("code", SAVING.format(number=number, student=student, file=file)),
    ]
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook = {
        "cells": [cell | {"id": f"cell-{n}"} for n, cell in enumerate(cells)],
        # The browser's kernel has another name, and is found by its language.
        "metadata": {"kernelspec": kernel, "language_info": {"name": "python"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1, ensure_ascii=False).encode()


def hand_out(number: int, students: list[str], secret: str) -> tuple[dict[str, bytes], bytes]:
    """The students' files, by their path within the folder, and the key."""
    task, files, key = ASSIGNMENTS[number], {}, []
    for student in progress(students, "Students"):
        tables = task.simulate(generator(secret, number, student))
        files[f"{student}/assignment-{number}.ipynb"] = _notebook(number, task, student, tables)
        files |= {f"{student}/{name}.csv": as_csv(table) for name, table in tables.items()}
        answers = task.solve(tables)
        key += [(number, student, q.name, answers[q.name], q.tolerance) for q in task.questions]
    columns = ["assignment", "student", "question", "answer", "tolerance"]
    return files, as_csv(pd.DataFrame(key, columns=columns))
