"""The parameters with which the page asks for a flight's or a rehearsal's samples."""

from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, Query

from morphquad_agent.link.channels import ERROR_CHANNELS
from morphquad_backend.api.models.flights import Series, Track
from morphquad_backend.archive import thinning
from morphquad_backend.archive.samples import Samples

Seconds = Annotated[float | None, Query(allow_inf_nan=False)]


async def _series(
    channels: Annotated[str, Query(description="Comma-separated; the errors by default")] = "",
    start: Seconds = None,
    end: Seconds = None,
    buckets: Annotated[int, Query(ge=1, le=5000)] = 500,
) -> Callable[[Samples], Series]:
    names = list(dict.fromkeys(filter(None, channels.split(",")))) or list(ERROR_CHANNELS)
    return lambda samples: thinning.series(samples, names, start, end, buckets)


async def _track(
    points: Annotated[int, Query(ge=2, le=20_000)] = 2000,
) -> Callable[[Samples], Track]:
    return lambda samples: thinning.track(samples, points)


SeriesQuery = Annotated[Callable[[Samples], Series], Depends(_series)]
TrackQuery = Annotated[Callable[[Samples], Track], Depends(_track)]
