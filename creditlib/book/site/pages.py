"""From a chapter as its author keeps it to the page that Sphinx reads, with its outputs."""

import json
import re
from typing import Any

from ..course import Cell, grouped_by_solution, new_cell, tagged
from ..execute import Outputs

#: In a Markdown page, a block of Python that makes an explorer is run, and the explorer shown.
EXPLORER = re.compile(
    r"^```python\n((?:(?!```).)*?cl\.explore\(.*?)^```$", re.DOTALL | re.MULTILINE
)
SOLUTION = '<details class="cl-solution"><summary>Solution</summary>'


def code_of(name: str, text: str) -> list[str]:
    """The cells to run for a page."""
    if not name.endswith(".ipynb"):
        return EXPLORER.findall(text)
    cells = json.loads(text)["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


def _html(outputs: list[dict[str, Any]]) -> str:
    return "".join(output.get("data", {}).get("text/html", "") for output in outputs)


def _only_draws(cell: Cell) -> bool:
    source = "".join(cell["source"])
    draws = "cl-figure" in _html(cell["outputs"]) and re.search(r"cl\.(plots\.|explore\()", source)
    return bool(draws) and not tagged(cell, "solution") and not tagged(cell, "show-input")


def _notebook(text: str, outputs: Outputs) -> str:
    """Hide the check cells, and fold the code of figures and each run of solutions."""
    notebook = json.loads(text)
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    for cell, its_outputs in zip(code, outputs, strict=True):
        cell["outputs"] = its_outputs
        if _only_draws(cell):
            cell["metadata"].setdefault("tags", []).append("hide-input")
    cells = []
    for solution, run in grouped_by_solution(notebook["cells"]):
        if solution:
            cells += [new_cell("markdown", SOLUTION), *run, new_cell("markdown", "</details>")]
        else:
            cells += run
    notebook["cells"] = [cell | {"id": f"cell-{n}"} for n, cell in enumerate(cells)]
    notebook["nbformat_minor"] = 5  # the first with ids
    notebook["metadata"].setdefault("language_info", {"name": "python"})
    notebook["metadata"]["language_info"]["pygments_lexer"] = "ipython3"
    return json.dumps(notebook)


def with_outputs(name: str, text: str, outputs: Outputs) -> str:
    if name.endswith(".ipynb"):
        return _notebook(text, outputs)
    results = iter(outputs)

    def shown(block: re.Match[str]) -> str:
        code = f'<details class="hide"><summary>Show the code</summary>\n\n{block[0]}\n\n</details>'
        return f"{code}\n\n~~~{{raw}} html\n{_html(next(results))}\n~~~"

    return EXPLORER.sub(shown, text)
