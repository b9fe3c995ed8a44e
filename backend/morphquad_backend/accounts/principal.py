"""Who is asking."""

from dataclasses import dataclass

from morphquad_backend.models.roles import Role

_GRANTS: dict[Role, tuple[Role, ...]] = {
    "viewer": ("viewer",),
    "operator": ("viewer", "operator"),
    "admin": ("viewer", "operator", "admin", "vehicle"),
    "vehicle": ("vehicle",),
}


@dataclass(frozen=True)
class Principal:
    """The user, script or vehicle that a request comes from."""

    name: str  # With the role `vehicle`, the vehicle's id.
    role: Role
    holder: str  # Names one sign-in or one token. It is no secret.
    issuer: str | None = None  # For a sign-in made with a token, that token's holder.

    def has(self, role: Role) -> bool:
        return role in _GRANTS[self.role]


ADMIN = Principal("admin", "admin", "token-admin")
