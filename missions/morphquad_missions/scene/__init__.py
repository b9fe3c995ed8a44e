"""The things around the vehicle, one type a file. Private."""

from typing import Annotated

from pydantic import Field

from morphquad_missions.scene.box import Box
from morphquad_missions.scene.pipe import Pipe

AnyObject = Annotated[Pipe | Box, Field(discriminator="type")]
