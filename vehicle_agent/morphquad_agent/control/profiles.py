"""The control methods that can be chosen by name. All share the airframe's gains and filters."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Profile:
    """A choice of control law and allocation."""

    name: str
    published: bool
    """The paper's method rather than ours."""
    splay: bool = True
    """Use the null space to avoid gimbal lock and downwash."""


PROFILES = {
    profile.name: profile
    for profile in (
        Profile("default", published=False),
        Profile("paper", published=True),
        Profile("min-norm", published=True, splay=False),
    )
}


def find_profile(name: str) -> Profile:
    """The profile with this name. Raises ValueError, which lists the names."""
    if name not in PROFILES:
        raise ValueError(f"There is no profile {name!r}. Choose one of: {', '.join(PROFILES)}.")
    return PROFILES[name]
