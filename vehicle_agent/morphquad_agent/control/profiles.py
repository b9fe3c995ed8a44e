"""The control methods that can be chosen by name."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Profile:
    name: str
    splay: bool
    """Use the null space to avoid gimbal lock and downwash."""


PROFILES = {
    profile.name: profile
    for profile in (
        Profile("default", splay=True),
        Profile("paper", splay=True),
        Profile("min-norm", splay=False),
    )
}


def find_profile(name: str) -> Profile:
    if name not in PROFILES:
        raise ValueError(f"There is no profile {name!r}. Choose one of: {', '.join(PROFILES)}.")
    return PROFILES[name]
