"""What to take on first."""

from bathtub.analysis.pareto import ATTRIBUTES, attribute_pareto, failure_records, pareto
from bathtub.analysis.timeline import Timeline
from bathtub.flow.build import Build, step


@step("analyses")
def paretos(build: Build, timeline: Timeline) -> None:
    """The three Paretos with their ABC and jack-knife classes: by family, by asset, within each asset, by attribute."""
    failures = failure_records(timeline.interventions, *ATTRIBUTES)
    build.store(
        family_pareto=pareto(failures, "family"),
        asset_pareto=pareto(failures, "asset"),
        asset_family_pareto=pareto(failures, "family", within=["asset"]),
        attribute_pareto=attribute_pareto(failures),
    )
