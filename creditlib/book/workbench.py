"""A form for making a validation report without writing code."""

import tempfile
import warnings
from base64 import b64encode
from collections.abc import Callable
from functools import partial
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from .._errors import CreditWarning, InputError
from .._results import building_book
from ..io.reader import read_loans
from ..reports.report import html_of
from ..reports.validation.report import Validation, validate
from ..reports.words import label
from .form import READING, VALIDATING, Fields, picture, typed


def _download_link(report: Validation) -> str:
    """The link holds the whole page, so it needs no server."""
    page = b64encode(html_of(report, standalone=True).encode()).decode()
    return (
        f'<a download="report.html" href="data:text/html;charset=utf-8;base64,{page}" '
        'style="color:var(--jp-content-link-color);text-decoration:underline">'
        "Download the report</a>"
    )


class _Workbench:
    """The widgets, and what happens when they are used."""

    def __init__(self, path: str | PathLike[str] | None) -> None:
        import ipywidgets as widgets

        self.path, self.name = path, "" if path is None else Path(path).name
        self.upload_bytes: bytes | None = None
        self.data: pd.DataFrame | None = None
        self.report: Validation | None = None

        style = {"style": {"description_width": "7em"}, "layout": {"width": "min(98%, 22em)"}}
        self.fields = {
            name: widgets.Text(description=text, placeholder=more, continuous_update=False, **style)
            if isinstance(more, str)
            else widgets.Dropdown(description=text, options=more, index=0, **style)
            for name, (text, more) in (VALIDATING | READING).items()
        }
        self.upload = widgets.FileUpload(description="Upload a file")
        self.filename = widgets.Text("report.html", description="Save as", **style)
        narrow = {"width": "8em"}
        self.replace = widgets.Checkbox(description="overwrite", indent=False, layout=narrow)
        run = widgets.Button(description="Make report", button_style="primary")
        save = widgets.Button(description="Save")
        self.message, self.download, self.view = (widgets.HTML() for _ in range(3))

        self.upload.observe(self.with_messages(self.take_upload), "value")
        for name in READING:
            self.fields[name].observe(self.with_messages(self.read), "value")
        for name in VALIDATING:
            self.fields[name].observe(self.clear_report, "value")
        self.fields["default"].observe(self.list_outcomes, "value")
        run.on_click(self.with_messages(self.run))
        save.on_click(self.with_messages(self.save))

        row = partial(widgets.Box, layout={"flex_flow": "row wrap"})
        reading = widgets.Accordion([row([self.fields[name] for name in READING])])
        reading.set_title(0, "How to read the file (seldom needed)")
        reading.selected_index = None
        choices = row([self.fields[name] for name in VALIDATING])
        buttons = row([run, self.filename, self.replace, save])
        results = [self.download, self.message, self.view]
        self.box = widgets.VBox([self.upload, reading, choices, buttons, *results])
        if path is not None:
            self.with_messages(self.read)(None)

    def with_messages(self, action: Callable[[], str]) -> Callable[[object], None]:
        """Show an action's result, warnings or error in the form; Jupyter would hide them."""

        def handle(_: object) -> None:
            self.message.value = "Working..."
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", CreditWarning)
                try:
                    role, text = "status", action()
                except InputError as error:
                    role, text = "alert", f"Error: {error}"
                except Exception as error:
                    role, text = "alert", f"{type(error).__name__}: {error}"
            lines = [text, *(f"Warning: {warning.message}" for warning in caught)]
            shown = "<br>".join(map(escape, lines))
            no_formulas = "tex2jax_ignore mathjax_ignore"
            self.message.value = f'<div role="{role}" class="{no_formulas}">{shown}</div>'

        return handle

    def options(self, fields: Fields) -> dict[str, Any]:
        chosen = {}
        for name, (_, more) in fields.items():
            value = self.fields[name].value
            if isinstance(more, str):
                value = typed(name, value) if value.strip() else None
            if value is not None:
                chosen[name] = value
        return chosen

    def set_choices(self, name: str, values: list[Any]) -> None:
        """Fill a list of choices, and keep the present choice if it is still there."""
        field, before = self.fields[name], self.fields[name].value
        field.options = [*VALIDATING[name][1], *((label(value), value) for value in values)]
        field.index = values.index(before) + 1 if before in values else 0

    def list_outcomes(self, _: object = None) -> None:
        name = self.fields["default"].value
        if self.data is not None and name in self.data:
            self.set_choices("bad", self.data[name].dropna().unique()[:20].tolist())

    def clear_report(self, _: object = None) -> None:
        """Remove the report when a choice that it was made with changes."""
        self.report, self.download.value, self.view.value = None, "", ""

    def take_upload(self) -> str:
        files = self.upload.value
        if isinstance(files, dict):  # ipywidgets 7
            files = [{"name": name, **file} for name, file in files.items()]
        if files:
            self.name, self.upload_bytes = files[0]["name"], bytes(files[0]["content"])
        return self.read()

    def read(self) -> str:
        self.data = None
        self.clear_report()
        with tempfile.TemporaryDirectory() as folder:
            path = self.path
            if self.upload_bytes is not None:
                (path := Path(folder, "upload")).write_bytes(self.upload_bytes)
            if path is None:
                raise InputError("There is no file yet. Upload one.")
            self.data = read_loans(path, **self.options(READING))
        for name in ("default", "score", "challenger", "segment", "time", "weights"):
            self.set_choices(name, list(self.data.columns))
        self.list_outcomes()
        return f"Read {len(self.data):,} rows and {self.data.shape[1]:,} columns from {self.name}."

    def run(self) -> str:
        self.clear_report()
        if self.data is None:
            self.read()
        options = self.options(VALIDATING)
        if not {"default", "score"} <= options.keys():
            raise InputError("Choose the columns of the outcome and of the score.")
        title = f"Validation of “{options['score']}” in {self.name}"
        self.report = validate(self.data, title=title, **options)
        self.view.value = html_of(self.report, standalone=False)
        self.download.value = _download_link(self.report)
        return "The report is below."

    def save(self) -> str:
        if self.report is None:
            raise InputError("There is no report for these choices yet. Make it first.")
        file = self.report.to_html(self.filename.value.strip(), overwrite=self.replace.value)
        return f"Saved {file.absolute()}."


def workbench(path: str | PathLike[str] | None = None) -> Any:
    """A form to upload a file, choose its columns, see the report, and save or download it.

    Make this the last line of a notebook cell. The fields are the options of
    :func:`read_loans` and :func:`validate`.

    Parameters
    ----------
    path
        A file to start with. Give large files this way: Jupyter limits uploads to about 10 MB.

    Returns
    -------
    ipywidgets.VBox
        The form. In the built book it is an ``IPython.display.HTML`` with a picture of the form.

    References
    ----------
    Section 7.3.2, "Without typing".

    Examples
    --------
    >>> import creditlib as cl
    >>> cl.workbench(cl.datasets.sample_file())
    VBox(...)
    """
    if not building_book():
        return _Workbench(path).box
    from IPython.display import HTML

    return HTML(picture())
