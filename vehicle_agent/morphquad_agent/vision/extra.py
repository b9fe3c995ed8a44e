"""The optional libraries, imported only when a tracker starts."""

import importlib
from typing import Any


class VisionError(ValueError):
    """The tracker cannot start or carry on. The message is for the operator."""


def require(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        if error.name == module and isinstance(error, ModuleNotFoundError):
            remedy = "Install the vision extra: pip install 'morphquad[vision]'"
        else:
            remedy = "See docs/hand-tracking.md"
        raise VisionError(f"Hand tracking cannot load {module}: {error}. {remedy}") from error
