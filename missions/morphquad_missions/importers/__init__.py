"""Other tools' missions, converted into ours. There is one module for each format."""

from morphquad_missions.importers.conversion import MAX_SOURCE_BYTES, Conversion, convert
from morphquad_missions.importers.draft import AmbiguousSource

__all__ = ["MAX_SOURCE_BYTES", "AmbiguousSource", "Conversion", "convert"]
