"""Takes secrets out of text: the last line of defence, for what libraries put in their errors."""

import re
from collections.abc import Iterator, Mapping
from urllib.parse import quote, quote_plus, unquote

HIDDEN = "***"
# Hiding a shorter value wherever it occurs would garble ordinary words, and so give it away.
MIN_SECRET_LENGTH = 6

_SECRETS = ("MORPHQUAD_TOKEN", "MORPHQUAD_S3_ACCESS_KEY", "MORPHQUAD_S3_SECRET_KEY", "PGPASSWORD")
_ADDRESSES = ("MORPHQUAD_DATABASE_URL", "MORPHQUAD_NATS_URL", "MORPHQUAD_S3_URL")
# Secrets that are known by their surroundings or their shape. The first group is kept.
_SHAPES = [
    re.compile(pattern)
    for pattern in (
        r"(://)[^/\s]+(?=@)",
        r"(\b[Bb]earer )[\w.~+/=-]{8,}",
        r"(?i)((?:token|password|signature|credential)=)[^\s&,;'\"]+",
        r"(\bmorphquad_[0-9a-f]{8}=)[\w-]+",
        r"(\bmq_)[\w-]{43}",
        r"(\$argon2)[\w$=,+/]+",
    )
]


class Redactor:
    def __init__(self) -> None:
        self._known: list[str] = []

    def hide(self, secret: str) -> None:
        """Also as a URL or a repr would spell it."""
        spellings = {
            spelling
            for plain in (secret.strip(), unquote(secret.strip()))
            for raw in [plain.encode(errors="replace")]
            for spelling in (plain, quote(raw), quote(raw, ""), quote_plus(raw), repr(plain)[1:-1])
            if len(plain) >= MIN_SECRET_LENGTH
        }
        # The longest first, since one secret may contain another.
        self._known = sorted({*self._known, *spellings}, key=len, reverse=True)

    def hide_settings(self, variables: Mapping[str, str]) -> None:
        for name, value in variables.items():
            if name.upper() in _SECRETS:
                self.hide(value)
            elif name.upper() in _ADDRESSES:
                for password in _passwords(value):
                    self.hide(password)

    def __call__(self, text: str) -> str:
        for secret in self._known:
            text = text.replace(secret, HIDDEN)
        for shape in _SHAPES:
            text = shape.sub(rf"\1{HIDDEN}", text)
        return text


def _passwords(addresses: str) -> Iterator[str]:
    """Not by urlsplit, because it is the malformed address that ends up in an error."""
    for address in re.split(r",\s*(?=\w+://)", addresses):
        credentials = address.split("://", 1)[-1].rpartition("@")[0]
        # Without a colon it is a token for NATS, but only a user's name for the others.
        if ":" in credentials or address.startswith(("nats:", "tls:")):
            yield credentials.split(":", 1)[-1]
        yield from re.findall(r"password=([^&\s]+)", address)
