"""How charts and drawings look. Colours are the style sheet's variables, so they follow the theme and the printer.

The series are told apart by those with any common colour blindness (after Okabe and Ito's palette).
"""

from typing import Any, Self

import altair as alt

BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW, GREY = SERIES = tuple(
    f"var(--bt-{name})" for name in ("blue", "orange", "green", "red", "purple", "sky", "yellow", "grey")
)
PALE_BLUE = "var(--bt-pale-blue)"  # less than BLUE in either theme
INK, MUTED, RULE, PAPER = (f"var(--bt-{name})" for name in ("ink", "muted", "rule", "paper"))
HEAT = tuple(f"var(--bt-heat-{level})" for level in range(6))  # light to heavy: for threshold scales, which mix none
KIND_COLOURS = {
    "failure": RED,
    "preventive": BLUE,
    "changeover": YELLOW,
    "external": PURPLE,
    "idle": SKY,
    "not_required": GREY,
    "other": GREEN,
}


def plot(rows: str = "rows") -> alt.Chart:
    """Start a chart, or a layer, on rows that each page brings under that name."""
    return _Plot(alt.NamedData(name=rows))


class _Plot(alt.Chart):
    def encode(self, *channels: Any, **named: Any) -> Self:
        """Given a bare `x="age:Q"`, Altair hashes its whole schema to find the channel's class: 10 ms each time."""
        return super().encode(*channels, **{name: _channel(name, given) for name, given in named.items()})


def _channel(name: str, given: Any) -> Any:
    kind = name[0].upper() + name[1:]
    if isinstance(given, str):
        return getattr(alt, kind)(given)
    if isinstance(given, dict) and len(given) == 1 and given.keys() <= {"value", "datum"}:
        return getattr(alt, kind + next(iter(given)).title())(**given)
    return given


def styled(style: str) -> dict[str, Any]:
    """One of the catalogues' styles, for an axis, a legend or a text: `alt.Axis(**styled("money"))`."""
    return {"format": style, "formatType": "bathtub"}


def colours(field: str, by_label: dict[str, str], legend: bool = True) -> alt.Color:
    """Fixed colours for a column of labels."""
    scale = alt.Scale(domain=list(by_label), range=list(by_label.values()))
    return alt.Color(f"{field}:N", scale=scale, legend=alt.Legend(title=None) if legend else None)


def log_axis(whole: bool = False) -> alt.Axis:
    """Round ticks at any range, of which those that fit get a label."""
    values = [step * 10.0**power for power in range(-2, 7) for step in (1, 1.5, 2, 3, 4, 5, 7)]
    values = [value for value in values if value.is_integer() or not whole]
    return alt.Axis(
        values=values, tickCount=len(values), grid=False, labelOverlap="greedy", labelSeparation=14, **styled("num")
    )


def month_axis() -> alt.X:
    """For bars and cells that each cover a month."""
    return alt.X("yearmonth(month):T", title=None)


def count_axis() -> alt.Axis:
    return alt.Axis(tickMinStep=1, **styled("int"))
