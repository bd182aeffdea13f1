"""report.html: for a plan, or for an analysis alone."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from epicordon.analysis import Analysis, RunInfo
from epicordon.report.blocks import Section
from epicordon.report.disk import write_text
from epicordon.report.html import render
from epicordon.report.maps import basemap_data
from epicordon.report.sections import section_of
from epicordon.report.sections.plan_assumptions import assumptions_section
from epicordon.report.sections.plan_loop import loop_section
from epicordon.report.sections.plan_maps import MOST_ARCS, maps_section, routes_section, states_section
from epicordon.report.sections.plan_opening import opening
from epicordon.report.sections.plan_region import arcs, region_data, region_section
from epicordon.report.sections.plan_regions import falls_section, shortfall_section, table_section
from epicordon.report.sections.plan_scenarios import scenarios_section
from epicordon.report.sections.plan_view import PlanView
from epicordon.report.sections.sources import sources_section
from epicordon.report.wording import DISCLAIMER, SYNTHETIC, long_date
from epicordon.results import PlanRun

_log = logging.getLogger(__name__)

_PLAN_SECTIONS = (
    maps_section,
    states_section,
    shortfall_section,
    routes_section,
    region_section,
    falls_section,
    scenarios_section,
    loop_section,
    table_section,
)


def write_plan_report(
    result: PlanRun, path: Path, analyses: Sequence[Analysis] = (), scenario: str = "central"
) -> None:
    view = PlanView(result, result.plans[scenario])
    guests = sorted(analyses, key=lambda analysis: analysis.kind != "tradeoff")
    credits = [credit for analysis in guests if analysis.run for credit in analysis.run.credits]
    sections = [*(build(view) for build in _PLAN_SECTIONS), *map(_guest_section, guests)]
    sections.append(assumptions_section(view, credits))
    values = _frame("Plan" if scenario == "central" else f"Plan, {scenario} scenario", result.run)
    values |= {"opening": opening(view), "sections": list(filter(None, sections)), "plan": _plan_data(view)}
    write_text(path, render("page.html", values))


def write_analysis_report(analysis: Analysis, path: Path) -> None:
    run, section = analysis.run, section_of(analysis)
    values = _frame(section.label, run) | {"opening": section, "sections": [sources_section(run)] if run else []}
    write_text(path, render("page.html", values))


def _frame(label: str, run: RunInfo | None) -> dict[str, Any]:
    return {
        "dateline": [label, *([run.dataset, f"as of {long_date(run.as_of)}"] if run else [])],
        "alert": SYNTHETIC if run and run.synthetic else "",
        "disclaimer": DISCLAIMER,
    }


def _plan_data(view: PlanView) -> dict[str, Any]:
    basemaps = {"regions": basemap_data(view.basemap, view.regions["label"])}
    if view.states is not None and view.state_basemap:
        basemaps["states"] = basemap_data(view.state_basemap, view.states["name"])
    return {"basemaps": basemaps, "regions": region_data(view), "routes": arcs(view.restrictions.head(MOST_ARCS))}


def _guest_section(analysis: Analysis) -> Section | None:
    """Another run's results. One from another version may lack a figure, which must not cost the plan its report."""
    run = analysis.run
    try:
        section = section_of(analysis)
    except LookupError as error:
        _log.warning("the report leaves out the latest %s run, which lacks %s; run it again", analysis.kind, error)
        return None
    if run is None:
        return section
    origin = f"From the separate {run.kind} run {run.id}, as of {long_date(run.as_of)}, with settings of its own."
    return replace(section, source=origin)
