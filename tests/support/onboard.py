"""A vehicle's own copy of a flight, against the server's."""

import io

import numpy as np
import pyarrow.parquet as pq

from morphquad_agent.recorder import Recording


def onboard(station, flight_id):
    [path] = (station.data / "vehicles" / "sim-1").glob(f"*{flight_id}.mqrec")
    return Recording(path)


def archived_table(station, flight_id):
    response = station.http.get(f"/api/flights/{flight_id}/samples.parquet")
    return pq.read_table(io.BytesIO(response.raise_for_status().content))


def assert_archive_equals_onboard(station, flight_id):
    record, table = onboard(station, flight_id), archived_table(station, flight_id)
    assert tuple(table.column_names) == record.header.columns
    np.testing.assert_array_equal(np.column_stack(table.columns), record.read(0, record.count()))
