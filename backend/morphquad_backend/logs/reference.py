"""Judges a log against another file's poses, paired as evo pairs them."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from morphquad_agent.recorder import Rows
from morphquad_backend.logs.log import ATTITUDE, POSITION, Log, LogError, prefixed

MAX_OFFSET_S = 0.01


def with_reference(log: Log, reference: Log) -> Log:
    """The log with `reference` in place of its own setpoints, paired within MAX_OFFSET_S.

    The reference's poses are used, or its `ref_` columns if it is a plan and has no others.
    """
    columns = {name: values for name, values in log.columns.items() if not name.startswith("ref_")}
    ours, theirs = (each.columns["t"] + each.origin_s for each in (log, reference))
    is_plan = not reference.columns.keys() & {*POSITION, *ATTITUDE}
    paired = 0
    for name, target in zip(POSITION + ATTITUDE, prefixed(POSITION + ATTITUDE), strict=True):
        wanted = reference.columns.get(target if is_plan else name)
        if wanted is None or name not in columns:
            continue
        here, there = (np.flatnonzero(np.isfinite(each)) for each in (columns[name], wanted))
        if len(here) > len(there):
            matches, rows = _nearest(theirs[there], ours[here])
        else:
            rows, matches = _nearest(ours[here], theirs[there])
        columns[target] = np.full(len(ours), np.nan)
        columns[target][here[rows]] = wanted[there[matches]]
        paired += len(rows)
    if not paired:
        raise LogError(
            f"no pose of the reference is within {1000 * MAX_OFFSET_S:g} ms of one in the log: "
            f"the log runs from {ours[0]:.3f} to {ours[-1]:.3f} s, "
            f"and the reference from {theirs[0]:.3f} to {theirs[-1]:.3f} s"
        )
    warnings = [*log.warnings, *(f"In the reference: {each}" for each in reference.warnings)]
    return replace(log, columns=columns, warnings=warnings)


def _nearest(few: Rows, many: Rows) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The indexes of the stamps in `few` that have a partner, and of those partners."""
    after = np.minimum(np.searchsorted(many, few), len(many) - 1)
    before = np.searchsorted(many, many[np.maximum(after - 1, 0)])
    best = np.where(np.abs(many[before] - few) <= np.abs(many[after] - few), before, after)
    close = np.flatnonzero(np.abs(many[best] - few) <= MAX_OFFSET_S)
    return close, best[close]
