"""Decides whether credentials are good."""

import hmac


class Gate:
    def __init__(self, token: str) -> None:
        self._token = token
        # Derived, so that the browser never stores the token and a restart keeps it signed in.
        self.cookie_value = self._derive("session")
        # Browsers share cookies among a host's ports, so each station needs its own name.
        self.cookie_name = "morphquad_" + self._derive("name")[:8]

    def accepts_token(self, token: str) -> bool:
        return _same(token, self._token)

    def accepts_cookie(self, value: str) -> bool:
        return _same(value, self.cookie_value)

    def _derive(self, purpose: str) -> str:
        return hmac.new(self._token.encode(), purpose.encode(), "sha256").hexdigest()


def _same(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), expected.encode())
