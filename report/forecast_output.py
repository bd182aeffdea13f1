"""A forecast or a backtest for the terminal, the Prefect UI and the `--out` folder."""

from pathlib import Path
from typing import Any

from epicordon.analysis import Analysis
from epicordon.report import forecast_frames as frames
from epicordon.report.files import check_writable
from epicordon.report.forecast_summary import listings, sentences
from epicordon.report.tables import print_sentences, print_table, shown_columns, write_csv
from epicordon.report.wording import SYNTHETIC
from epicordon.settings import Settings

_MOST_ROWS = 120
_TABLES = {
    "forecast": {"forecast.csv": frames.forecast_table, "models.csv": frames.model_table},
    "backtest": {
        "scores.csv": frames.score_table,
        "scores_by_horizon.csv": frames.horizon_score_table,
        "scores_by_region.csv": frames.region_score_table,
    },
}


def check_out(kind: str, folder: Path | None, settings: Settings) -> None:
    if folder:
        check_writable(folder, (settings.data.cases, settings.data.regions, settings.data.mobility))


def write_files(analysis: Analysis, folder: Path) -> None:
    for name, table in _TABLES[analysis.kind].items():
        write_csv(table(analysis), folder / name)
    if analysis.kind == "forecast":
        write_csv(frames.hubverse_table(analysis), folder / frames.hubverse_name(analysis))


def print_result(analysis: Analysis) -> None:
    for listed in listings(analysis):
        rows, title = listed.rows, listed.title
        if len(rows) > _MOST_ROWS:
            rows, title = rows.nlargest(30, "Week 1"), f"{title}; the 30 highest of {len(rows):,} (--out writes all)"
        print_sentences([title, ""])
        print_table(rows, listed.formats)
        print()
    run = analysis.run
    print_sentences(
        [*[SYNTHETIC] * bool(run and run.synthetic), *sentences(analysis), *(["", f"Run {run.id}"] if run else [])]
    )


def artifact_rows(analysis: Analysis) -> dict[str, list[Any]]:
    if not (found := listings(analysis)):
        return {}
    return {heading: cells for heading, cells, _ in shown_columns(found[0].rows.head(_MOST_ROWS), found[0].formats)}
