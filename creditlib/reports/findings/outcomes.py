"""Could indeterminate or missing outcomes change the conclusion?"""

from typing import Any

from ..._inputs.outcomes import BLANK
from ..finding import Finding
from ..words import quoted, setting, with_counts

COULD_CHANGE = "The loans without an outcome could change that."


def of_missing(any_unknown: bool, statuses: dict[Any, float], grown: bool, where: str) -> Finding:
    """These ``statuses`` could change a light.

    If they were measured by how they have ``grown`` since development, they are an alarm. A blank
    is not, since it is the right outcome for a loan that is still young.
    """
    if not any_unknown:
        return Finding("Every loan has an outcome.", "green", minor=True)
    if not statuses:
        text = "No status without an outcome has grown enough to change a light."
        few = "The loans without an outcome are too few to change a light."
        return Finding(text if grown else few, "green", minor=True)
    named = [status for status in statuses if status != BLANK]
    text = f"No outcome is known for {with_counts(statuses)}{where}"
    text += ", which is more than in development." if grown else "."
    text += " If those loans are mostly bad, or mostly good, the bad rate shown here is wrong."
    if named:
        text += f" Add a status to {setting('bad')} or {setting('good')} if it is either."
    text += (
        " Remove the rows that the PDs are not meant for, such as cancelled loans. If loans are "
        "still running, judge only the periods that have had their full time."
    )
    if named and grown:
        brief = f"loans with the status {quoted(named, 'or', 3)}{where} have no outcome, and "
        return Finding(text, "amber", brief + "could change the conclusion")
    return Finding(text, "grey", f"loans without an outcome{where} could change the conclusion")
