"""The things around the vehicle, one type a file. Private."""

from typing import Annotated

from pydantic import Field

from morphquad_missions.scene.board import Board
from morphquad_missions.scene.box import Box
from morphquad_missions.scene.hand import Hand
from morphquad_missions.scene.pipe import Pipe
from morphquad_missions.scene.valve import Valve
from morphquad_missions.scene.wall import Wall

AnyObject = Annotated[Pipe | Box | Valve | Wall | Board | Hand, Field(discriminator="type")]
