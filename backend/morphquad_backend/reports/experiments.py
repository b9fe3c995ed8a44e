"""The report that `morphquad experiments` writes."""

from collections.abc import Iterator, Sequence

from morphquad_agent.airframe import load_airframe
from morphquad_agent.experiments.running import Results
from morphquad_agent.experiments.targets import Row
from morphquad_agent.version import software_version
from morphquad_backend.reports.experiment_charts import envelope_chart, servo_chart, tether_chart
from morphquad_backend.reports.page import Cell, chart, page, paragraph, section, table
from morphquad_backend.reports.paper_figures import hardware_table

TARGET_HEADS = ("Experiment", "Figure", "Target", "default", "paper")


def target_cells(rows: Sequence[Row]) -> Iterator[list[str | Cell]]:
    """Under TARGET_HEADS. The ablation is of the paper's method, and stands in its column."""
    title = ""
    for row in rows:
        published = "min-norm" if "min-norm" in row.scores else "paper"
        heading, title = "" if row.title == title else row.title, row.title
        yield [heading, row.quantity, row.target, _score(row, "default"), _score(row, published)]


def _score(row: Row, profile: str) -> Cell:
    if profile not in row.scores:
        return Cell("")
    score = row.scores[profile]
    text = f"{'pass' if score.met else 'MISS'} {score.describe(row.unit)}"
    where = ", ".join(filter(None, (score.case, f"seed {score.seed}")))
    return Cell(
        text + (" (min-norm)" if profile == "min-norm" else ""),
        "good" if score.met else "bad",
        "" if score.worst is None else f"worst of {score.flights}: {where}",
    )


def verdict(results: Results) -> str:
    """A sentence that says how many targets the default profile meets."""
    count = sum("default" in row.scores for row in results.rows)
    return f"default meets {count - len(results.misses)} of {count} targets."


def experiments_report(results: Results, seeds: int, quick: bool) -> str:
    """The report as HTML. `seeds` and `quick` say how the experiments were run."""
    airframe = load_airframe()
    extent = " This was a quick run, with only a few cases of each sweep." if quick else ""
    return page(
        "MorphQuad experiments",
        paragraph(
            "Our figures are all simulated, and untried on hardware. The profile named paper is "
            "the published method and default is ours; they share the simulator, the gains and "
            f"the filters. Version {software_version()}, {seeds} seed{'s' * (seeds > 1)}.{extent}"
        ),
        section(
            "Targets",
            paragraph(
                f"The profile {verdict(results)} Each figure is that of the worst completed "
                "flight; point at it for its case and seed. Position and attitude are the RMSE of "
                "the estimate against the reference. A flight that did not complete is lost, and "
                "misses the target."
            ),
            table(TARGET_HEADS, target_cells(results.rows)),
        ),
        section(
            "Beside the paper's hardware",
            paragraph(
                "The hardware column is context, and no contest: a real vehicle meets errors that "
                "a simulator leaves out, and its gains, axes and disturbances were not ours. Only "
                "the two simulated columns compare fairly. They are means over completed flights, "
                "and the side knock and the pull act along y. A dash was not reported."
            ),
            hardware_table(results.measurements),
        ),
        section(
            "Servos through gimbal lock",
            paragraph(
                "The full roll of the gimbal-lock example, on seed 0. It "
                "takes the thrust through the gimbals' poles, where the uncorrected min-norm "
                "allocation asks for jumps in α that no servo can follow."
            ),
            chart(servo_chart(results), 720),
        ),
        section(
            "Force and torque envelopes",
            paragraph(
                "Cuts through the force at zero torque, and the torque at zero force, in the body "
                f"frame with {airframe.max_thrust_n:g} N a rotor. They are static, and leave out "
                "weight and downwash. The dashed line is where the paper's allocation first "
                "saturates a rotor."
            ),
            chart(envelope_chart(airframe), 740),
        ),
        section(
            "Tilt on the tether",
            paragraph(
                "True tilt and displacement under a sideways pull that rises to 44.6 N, on seed 0. "
                "The conventional quadrotor is a small planar model with fixed, ideal rotors, "
                "ideal sensors, and the same mass, inertia and gains. Cancelling the pull through "
                "the same filter as L1 removes its displacement, but only gimbals remove the tilt."
            ),
            chart(tether_chart(results, airframe), 440),
        ),
    )
