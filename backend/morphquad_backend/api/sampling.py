"""The parameters with which the page asks for a flight's or a rehearsal's samples."""

from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, Query

from morphquad_agent.channels import ERROR_CHANNELS
from morphquad_backend.archive import thinning
from morphquad_backend.archive.samples import Samples
from morphquad_backend.errors import BadRequest
from morphquad_backend.models.flights import Series, Track

MAX_PANELS = 16
Seconds = Annotated[float | None, Query(allow_inf_nan=False)]


def comma_separated(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, text.split(","))))


def few_channels(text: str) -> list[str]:
    if len(names := comma_separated(text)) > MAX_PANELS:
        raise BadRequest(f"name at most {MAX_PANELS} channels")
    return names


async def _series(
    channels: Annotated[str, Query(description="Comma-separated; the errors by default")] = "",
    start: Seconds = None,
    end: Seconds = None,
    buckets: Annotated[int, Query(ge=1, le=5000)] = 500,
) -> Callable[[Samples], Series]:
    names = comma_separated(channels) or list(ERROR_CHANNELS)
    return lambda samples: thinning.series(samples, names, start, end, buckets)


async def _track(
    points: Annotated[int, Query(ge=2, le=20_000)] = 2000,
    start: Seconds = None,
    end: Seconds = None,
) -> Callable[[Samples], Track]:
    return lambda samples: thinning.track(samples, points, start, end)


SeriesQuery = Annotated[Callable[[Samples], Series], Depends(_series)]
TrackQuery = Annotated[Callable[[Samples], Track], Depends(_track)]
