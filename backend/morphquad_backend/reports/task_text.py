"""Task results in words, for the command line and the reports."""

from collections import Counter
from collections.abc import Mapping

from morphquad_agent.metrics import Summary

TRUTH = "simulator's truth"
_UNITS = {
    "_m_s": " m/s",
    "_deg": "°",
    "_nm": " N·m",
    "_n": " N",
    "_m": " m",
    "_s": " s",
    "_percent": " %",
}


def outcome_text(summary: Summary) -> str:
    """The outcome, with how many tasks were not done. It is empty for a foreign log."""
    counts = Counter(task.result for task in summary.tasks if task.result != "done")
    others = [f"{n} task{'s' * (n > 1)} {result}" for result, n in sorted(counts.items())]
    return ", ".join(filter(None, [summary.outcome, *others]))


def figures_text(figures: Mapping[str, float]) -> str:
    """Such as `valve angle 89.2°, peak torque 1.7 N·m`. A figure's name ends in its unit."""
    return ", ".join(_figure(name, value) for name, value in figures.items())


def _figure(name: str, value: float) -> str:
    ending = next(filter(name.endswith, _UNITS), "")
    label = name.removesuffix(ending).replace("_", " ")
    return f"{label} {round(value, 4) + 0:.4g}{_UNITS.get(ending, '')}"
