"""The columns of a flight's record: one row for each control tick. NaN means absent."""

from morphquad_missions.reference import REFERENCE_COLUMNS

POSE_COLUMNS = ("x", "y", "z", "qw", "qx", "qy", "qz")


def per_rotor(*names: str) -> tuple[str, ...]:
    return tuple(f"{name}{rotor}" for name in names for rotor in (1, 2, 3, 4))


COLUMNS = (
    "t",
    *POSE_COLUMNS,
    *REFERENCE_COLUMNS,
    *(f"true_{name}" for name in POSE_COLUMNS),
    *per_rotor("alpha", "beta", "alpha_cmd", "beta_cmd", "thrust"),
    *("vx", "vy", "vz", "wx", "wy", "wz"),
    *("ext_fx", "ext_fy", "ext_fz", "ext_mx", "ext_my", "ext_mz"),
    *("step", "vio_age", "battery"),
)
