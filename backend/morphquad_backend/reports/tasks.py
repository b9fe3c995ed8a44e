"""The part of a flight's report that says what its tasks did."""

from collections.abc import Sequence
from html import escape

import plotly.graph_objects as go

from morphquad_agent.metrics import TaskResult
from morphquad_backend.reports.page import Cell, Html, chart, paragraph, section, table
from morphquad_backend.reports.task_text import TRUTH, figures_text

_MARKS = {"done": Cell("done", "good"), "failed": Cell("failed", "bad")}


def tasks_section(tasks: Sequence[TaskResult]) -> Html:
    """A row for each task, and the valves' torque against angle."""
    simulated = any(task.truth for task in tasks)
    heads = ["Step", "Object", "Result", "Asked", "Measured", *[TRUTH.capitalize()] * simulated]
    rows: list[list[str | Cell]] = [
        [
            f"{task.step + 1} {task.kind}",
            task.object,
            _MARKS.get(task.result, task.result),
            *(
                figures_text(figures) or "–"
                for figures in (task.asked, task.measured, *[task.truth or {}] * simulated)
            ),
            task.message,
        ]
        for task in tasks
    ]
    note = paragraph("Results and measurements come from the vehicle's own senses.")
    curves = [task for task in tasks if task.torque_curve]
    plots = [_torque_chart(curves)] if curves else []
    return section("Tasks", note, table([*heads, "Message"], rows), *plots)


def _torque_chart(tasks: Sequence[TaskResult]) -> Html:
    figure = go.Figure()
    for task in tasks:
        angles, torques = zip(*task.torque_curve, strict=True)
        name = escape(f"{task.object}, step {task.step + 1}", quote=False)
        figure.add_scatter(x=angles, y=torques, mode="lines", name=name, showlegend=True)
    figure.update_xaxes(title_text="Angle turned (°)")
    figure.update_yaxes(title_text="Measured torque (N·m)", rangemode="tozero")
    return chart(figure, 360)
