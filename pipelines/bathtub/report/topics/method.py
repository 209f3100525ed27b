"""What each indicator means, worked out with the plant's own numbers."""

from typing import Any

from bathtub.report.blocks import Definition, Lead, Section
from bathtub.report.pages import Blocks, page
from bathtub.report.reading import Report
from bathtub.wording import Words, catalogue, pieces

_INDICATORS = {
    "hours": ["required_h", "operating_h", "downtime_h", "failure_h", "failures", "timed_share"],
    "means": ["mtbf_h", "mtbf_lower_h", "failure_rate", "mttr_h", "mrt_h"],
    "ratios": [
        *("availability", "availability_global", "availability_failure", "availability_intrinsic"),
        *("maintenance_unavailability", "engagement", "utilisation"),
    ],
}
_RANKING = ["n", "mean_downtime_h", "total_downtime_h", "total_cost", "abc_class", "quadrant", "actions"]


@page("method", title="method.title", menu="data", order=30)
def method(report: Report) -> Blocks:
    words = report.words
    plant = report.row(
        """
        select plant_kpis.*, confidence, round(failure_h / mttr_h) as restorations, 1000 * failure_rate as per_thousand
        from plant_kpis, plant where required_h > 0
        """
    )
    if plant.get("downtime_h") is None:
        plant["failure_h"] = None  # never timed, which is not the same as 0
    family = report.row("from family_pareto order by rank")
    groups = [*((name, anchors, plant) for name, anchors in _INDICATORS.items()), ("ranking", _RANKING, family)]
    return [
        Lead(words("method.lead")),
        *(
            Section(words(f"method.group.{name}"), name, [defined(words, anchor, values) for anchor in anchors])
            for name, anchors, values in groups
        ),
    ]


def defined(words: Words, anchor: str, values: dict[str, Any], topic: str = "method") -> Definition:
    key = f"{topic}.{anchor}"
    needed = [name for _, name, _, _ in pieces(words.forms(f"{key}.worked")[0]) if name]
    known = all(values.get(name) is not None for name in needed)
    return Definition(
        anchor,
        words(f"{key}.name"),
        words(f"{key}.meaning"),
        formula=words(f"{key}.formula") if f"{key}.formula" in catalogue(topic.partition(".")[0]) else None,
        worked=words(f"{key}.worked", **values) if known else words("method.not_here"),
    )
