"""The charts of the experiments' report."""

from itertools import product

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from morphquad_agent.airframe import Airframe
from morphquad_agent.experiments.conventional import TetherResponse, conventional_on_tether, pull_at
from morphquad_agent.experiments.envelopes import published_limit, rotor_limit
from morphquad_agent.experiments.running import Results
from morphquad_agent.experiments.trials import COMPARED, example
from morphquad_missions.disturbances import Pull
from morphquad_missions.rotations import tilt

_COLOURS = {"default": "#0072b2", "paper": "#d55e00"}
_GREY = "#39424e"
_ROLL_S = (13.0, 25.0)
_PLANES = ((0, 1), (0, 2), (1, 2))


def servo_chart(results: Results) -> go.Figure:
    profiles = ("min-norm", "paper", "default")
    flights = {
        m.profile: m for m in results.measurements if (m.experiment, m.seed) == ("gimbal-lock", 0)
    }
    figure = make_subplots(
        rows=3,
        cols=4,
        shared_xaxes="all",
        shared_yaxes="rows",
        column_titles=[f"Rotor {rotor}" for rotor in (1, 2, 3, 4)],
        horizontal_spacing=0.02,
        vertical_spacing=0.06,
    )
    for row, profile in enumerate(profiles, 1):
        columns = results.traces["gimbal-lock", profile]
        roll = slice(*np.searchsorted(columns["t"], _ROLL_S))
        for rotor, (name, column, line) in product(
            (1, 2, 3, 4),
            (
                ("commanded α", "alpha_cmd", {"color": "#e69f00", "width": 2.5}),
                ("actual α", "alpha", {"color": _GREY, "width": 1}),
            ),
        ):
            figure.add_scatter(
                x0=_ROLL_S[0],
                dx=columns["t"][1] - columns["t"][0],
                y=columns[f"{column}{rotor}"][roll].astype(np.float32),
                name=name,
                line=line,
                legendgroup=name,
                showlegend=row == rotor == 1,
                row=row,
                col=rotor,
            )
        fate = ", lost" if flights[profile].lost else ""
        figure.update_yaxes(title_text=f"<b>{profile}{fate}</b><br>α (rad)", row=row, col=1)
    figure.update_xaxes(title_text="Time (s)", row=3)
    return figure


def envelope_chart(airframe: Airframe) -> go.Figure:
    kinds = (("Force", "N"), ("Torque", "N·m"))
    figure = make_subplots(rows=2, cols=3, horizontal_spacing=0.08, vertical_spacing=0.14)
    # Both envelopes are symmetric about the origin, so half a turn gives the whole.
    half = np.radians(np.arange(0, 180, 3))
    angles = np.concatenate([half, half + np.pi, [0]])
    for panel, ((kind, (quantity, unit)), plane) in enumerate(product(enumerate(kinds), _PLANES)):
        place = {"row": kind + 1, "col": panel % 3 + 1}
        wrenches = np.zeros((len(half), 6))
        wrenches[:, np.add(plane, 3 * kind)] = np.column_stack([np.cos(half), np.sin(half)])
        for name, limit, line in (
            ("what the rotors can give", rotor_limit, {"color": _GREY}),
            ("the paper's allocation", published_limit, {"color": "#d55e00", "dash": "dash"}),
        ):
            reach = np.resize([limit(airframe, wrench) for wrench in wrenches], len(angles))
            figure.add_scatter(
                x=reach * np.cos(angles),
                y=reach * np.sin(angles),
                mode="lines",
                name=name,
                line=line,
                legendgroup=name,
                showlegend=panel == 0,
                **place,
            )
        across, up = (f"{quantity} {'xyz'[axis]} ({unit})" for axis in plane)
        figure.update_xaxes(title_text=across, **place)
        figure.update_yaxes(title_text=up, scaleanchor=f"x{panel + 1 if panel else ''}", **place)
    return figure


def tether_chart(results: Results, airframe: Airframe) -> go.Figure:
    (pull,) = example("tether-pull").disturbances
    assert isinstance(pull, Pull)
    duration = float(results.traces["tether", "default"]["t"][-1])
    curves = [
        (name, conventional_on_tether(airframe, pull, duration, adaptive), line)
        for name, adaptive, line in (
            ("conventional", False, {"color": _GREY}),
            ("conventional, pull cancelled", True, {"color": "#009e73", "dash": "dash"}),
        )
    ]
    for profile in COMPARED[::-1]:
        columns = {name: values[::20] for name, values in results.traces["tether", profile].items()}
        offsets = [columns[f"true_{axis}"] - columns[f"ref_{axis}"] for axis in "xyz"]
        attitudes = np.column_stack([columns[f"true_q{part}"] for part in "wxyz"])
        response = TetherResponse(
            pull_at(pull, columns["t"]),
            np.linalg.norm(offsets, axis=0),
            np.degrees([tilt(attitude) for attitude in attitudes]),
        )
        curves.append((profile, response, {"color": _COLOURS[profile]}))

    figure = make_subplots(rows=1, cols=2, shared_yaxes=True, horizontal_spacing=0.05)
    for name, response, line in curves:
        for col, across in enumerate((100 * response.displacement_m, response.pull_n), 1):
            figure.add_scatter(
                x=across,
                y=response.tilt_deg,
                mode="lines",
                name=name,
                line=line,
                legendgroup=name,
                showlegend=col == 1,
                row=1,
                col=col,
            )
    figure.add_annotation(x=4, y=0, ax=130, ay=-22, text="paper and default", row=1, col=1)
    figure.update_xaxes(title_text="Displacement (cm)", col=1)
    figure.update_xaxes(title_text="Pull (N)", col=2)
    figure.update_yaxes(title_text="Tilt (°)", col=1)
    return figure
