"""What all steps share."""

from abc import abstractmethod

from morphquad_missions.keyed import Keyed
from morphquad_missions.route import Route


class Step(Keyed):
    @abstractmethod
    def extend(self, route: Route) -> None:
        """Add this step's segments. Raises FieldError if it cannot be planned."""
