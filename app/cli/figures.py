"""Writes the paper's five figures as CSV files and one HTML page that needs no network."""

from pathlib import Path

import jinja2
from bokeh.resources import Resources

from ..charts.drawing import build_plots, chart_data, skeletons
from ..content.resources import asset, script_json, version
from ..content.scripts import script, sources_for
from ..files.exports import to_csv
from ..tabs import FIGURES


def write_figures(folder: Path) -> list[Path]:
    files, charts = {}, []
    for name, figure in FIGURES.items():
        chart = figure.chart(figure.scenario)
        files[f"{name}.csv"] = to_csv(chart.columns, figure.scenario)
        charts.append({"chart": chart_data(chart), "skeletons": build_plots(skeletons(chart))})
    template = jinja2.Template(asset("figures.html"))
    files["figures.html"] = template.render(
        bokeh=Resources(mode="inline", components=["bokeh"]).render_js(),
        loader=script("early/loader.js"),
        modules=script_json(sources_for("charts/gallery.js")),
        charts=script_json(charts),
        version=version(),
    )
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_text(content, encoding="utf-8")
    return [folder / name for name in files]
