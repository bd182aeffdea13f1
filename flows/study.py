"""Runs the timing, density or protection engine. Only a run on regions needs, or imports, Prefect and Neo4j."""

import logging
from importlib import import_module

from epicordon.analysis import Analysis
from epicordon.engines.findings import Selection
from epicordon.options.study import StudyOptions
from epicordon.report.files import write_analysis
from epicordon.report.studies import check_output
from epicordon.settings import Settings

logger = logging.getLogger(__name__)


def run_study(options: StudyOptions) -> Analysis:
    settings = checked_settings(options)
    if not options.is_plain(settings):
        from epicordon.flows import study_flows
        from epicordon.flows.runtime import launch

        stored: Analysis = launch(getattr(study_flows, options.KIND), options)
        return stored
    analysis = analyse(options.KIND, None, settings)
    if options.out:
        write_analysis(analysis, options.out)
    return analysis


def checked_settings(options: StudyOptions) -> Settings:
    settings = options.settings()
    if options.out:
        check_output(options.KIND, options.out, settings.data.own_files)
    return settings


def analyse(kind: str, selection: Selection | None, settings: Settings) -> Analysis:
    if selection is None:
        logger.info("Running from plain parameters: no data is read, and nothing is stored in the graph")
    analysis: Analysis = import_module(f"epicordon.engines.{kind}.analysis").analyse(selection, settings)
    return analysis
