"""What the fuzzers have found, kept as cases that no change of seed can lose."""

import json
import math
from io import BytesIO
from random import Random

import numpy as np
import pytest
from mcap.reader import make_reader
from pydantic import ValidationError

from fuzz.extremes import Extremes
from morphquad_agent.protocol.events import FlightEvent
from morphquad_agent.protocol.messages import FROM_AGENT
from morphquad_agent.recorder import LONGEST_TIME_S, Recording, UntimedRows
from morphquad_agent.trace import COLUMNS
from morphquad_backend.archive.exports.formats import exported
from morphquad_backend.models.vehicles import AcknowledgeRequest, SettingsRequest
from support.archives import add_flight, archive_in, rows_with
from support.records import make_header


def decode(**message):
    return FROM_AGENT.validate_json(json.dumps(message))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"columns": ["t", "x", "x"]}, "named twice"),
        ({"columns": ["t", "a\0"]}, "pattern"),
        ({"started_at": "0001-01-01T00:00:00+23:59"}, "1900"),
        ({"started_at": "9999-12-31T00:00:00Z"}, "2400"),
    ],
)
def test_a_header_that_could_not_be_queried_is_refused(change, cause):
    with pytest.raises(ValidationError, match=cause):
        decode(type="flight_opened", header=make_header().model_dump(mode="json") | change)


def test_a_clock_whose_age_would_overflow_is_refused():
    telemetry = Extremes(FROM_AGENT.json_schema(), Random(0), boldness=0).new("Telemetry")
    assert decode(type="state", clock=1e9, telemetry=telemetry).clock == 1e9
    with pytest.raises(ValidationError, match="no clock"):
        decode(type="state", clock=1.7e308, telemetry=telemetry | {"clock": -1.7e308})


def test_an_infinite_setting_is_refused():
    setting = {"name": "a", "description": "", "value": math.inf, "default": 1}
    with pytest.raises(ValidationError, match="not JSON compliant"):
        decode(type="tuned", settings=[setting])


@pytest.mark.parametrize("t", [math.nan, math.inf, -1e18])
def test_a_record_takes_no_row_without_a_time(tmp_path, t):
    record = Recording.create(tmp_path / "record", make_header())
    with pytest.raises(UntimedRows):
        record.append(rows_with(2, t=[0, t]))
    assert record.count() == 0


def test_a_record_keeps_an_impossible_value_as_absent(tmp_path):
    record = Recording.create(tmp_path / "record", make_header())
    record.append(rows_with(4, x=[1e30, -1e200, math.inf, 0.1]))
    kept = record.read(0, 4)[:, COLUMNS.index("x")]
    np.testing.assert_array_equal(kept, [1e30, math.nan, math.nan, 0.1])


def test_the_latest_flight_can_be_exported(tmp_path):
    archive = archive_in(tmp_path)
    events = [FlightEvent(t=t, kind="link", code="a", message="b") for t in (1, 1e300)]
    rows = rows_with(2, t=[0, LONGEST_TIME_S])
    flight_id = add_flight(archive, rows, events=events, started_at="2400-01-01T00:00:00Z")
    flight = archive.flight(flight_id)
    assert [event.t for event in flight.events] == [1]
    summary = make_reader(BytesIO(b"".join(exported(archive, flight, "mcap")))).get_summary()
    assert summary.statistics.message_end_time / 1e9 == flight.started_at.timestamp() + 4e9


@pytest.mark.parametrize(
    ("model", "body"),
    [
        (SettingsRequest, {"values": {"a": "\ud800"}}),
        (SettingsRequest, {"values": {"\ud800": 1.0}}),
        (AcknowledgeRequest, {"ids": ["\udfff"]}),
    ],
)
def test_half_a_character_is_refused(model, body):
    with pytest.raises(ValidationError, match="lone surrogate"):
        model.model_validate(body)
