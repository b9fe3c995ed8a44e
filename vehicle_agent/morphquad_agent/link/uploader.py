"""Sends the onboard records to the server, from wherever its copy ends."""

import asyncio
import logging
from collections.abc import Awaitable, Callable

from morphquad_agent.logbook import Entry, Logbook
from morphquad_agent.protocol.messages import Batch, FlightClosed, FlightOpened, Held, Upload
from morphquad_agent.recorder import SAMPLE

logger = logging.getLogger(__name__)

# Small enough that a telemetry frame never waits long behind a batch.
BATCH_BYTES = 64 * 1024
POLL_S = 0.1
RETRY_S = 5.0

Exchange = Callable[[Upload], Awaitable[Held]]


async def upload_forever(logbook: Logbook, exchange: Exchange) -> None:
    while True:
        pause_s = POLL_S
        for entry in logbook.pending():
            if error := await upload(entry, logbook, exchange):
                logger.warning("Flight %s is not archived yet: %s", entry.header.id, error)
                pause_s = RETRY_S
        await asyncio.sleep(pause_s)


async def upload(entry: Entry, logbook: Logbook, exchange: Exchange) -> str | None:
    """Follows a record until the server has archived it. Returns what went wrong, if anything."""
    flight_id = entry.header.id
    limit = max(1, BATCH_BYTES // (SAMPLE.itemsize * len(entry.header.columns)))
    held = await exchange(FlightOpened(header=entry.header))
    while not held.archived:
        if held.error:
            return held.error
        # The summary is fetched first. If it exists, an empty read means that no rows remain.
        summary = entry.summary
        try:
            rows = await asyncio.to_thread(entry.read, held.rows, limit)
        except OSError as error:
            return str(error)
        if len(rows):
            held = await exchange(Batch(flight_id, held.rows, rows.tobytes()))
        elif summary:
            held = await exchange(
                FlightClosed(
                    flight_id=flight_id, rows=held.rows, summary=summary, events=entry.events
                )
            )
        if len(rows) < limit and not summary:
            await asyncio.sleep(POLL_S)
    await asyncio.to_thread(logbook.mark_archived, entry)
    return None
