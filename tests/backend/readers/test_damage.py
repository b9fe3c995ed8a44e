import random
import struct

import pytest
from pytest import approx

from morphquad_backend.archive.conversion import summarize
from morphquad_backend.logs.formats import read_log
from morphquad_backend.logs.log import CUT_SHORT, DAMAGED, LogError
from support import logs


@pytest.mark.parametrize("kind", logs.WRITERS)
def test_a_cut_log_gives_what_it_holds_with_a_warning(sample, tmp_path, kind):
    content = sample(kind).read_bytes()
    (tmp_path / "cut").write_bytes(content[: len(content) * 6 // 10 + 5])
    summary = summarize(read_log(tmp_path / "cut"))
    assert 4 < summary.duration_s < 10
    assert summary.position_rmse_m == approx(logs.POSITION_RMSE, abs=0.002)
    assert any("cut" in warning for warning in summary.warnings)


@pytest.mark.parametrize("kind", ["ros1", "ros1-bz2", "ros1-lz4"])
def test_a_killed_recorder_leaves_no_index_and_an_open_chunk(sample, tmp_path, kind):
    content = bytearray(sample(kind).read_bytes())
    index = content.index(b"index_pos=") + 10
    content[index : index + 8] = bytes(8)
    size = content.rindex(b"size=") + 5
    [length] = struct.unpack_from("<I", content, size + 4)
    content[size : size + 8] = bytes(8)
    (tmp_path / "active").write_bytes(content[: size + 8 + length])
    log = read_log(tmp_path / "active")
    assert (log.columns["t"][-1], log.warnings) == (10, [CUT_SHORT])


@pytest.mark.parametrize("kind", ["mcap", "dataflash", "ros1-bz2"])
def test_reading_goes_on_after_damage(sample, tmp_path, kind):
    content = bytearray(sample(kind).read_bytes())
    marks = {"mcap": b"\x28\xb5\x2f\xfd", "ros1-bz2": b"BZh", "dataflash": b"\xa3\x95\x01"}
    at = content.index(marks[kind], len(content) // 3)
    content[at : at + 3] = b"???"
    (tmp_path / "damaged").write_bytes(content)
    log = read_log(tmp_path / "damaged")
    assert (log.columns["t"][-1], log.warnings) == (10, [DAMAGED])


@pytest.mark.parametrize("kind", logs.WRITERS)
def test_random_damage_gives_a_flight_or_a_message(sample, tmp_path, capfd, kind):
    chance, whole = random.Random(kind), sample(kind).read_bytes()
    for _ in range(10):
        content = bytearray(whole[: chance.choice([len(whole), chance.randrange(len(whole))])])
        for _ in range(chance.choice([0, 1, 20])):
            at = chance.randrange(min(len(content), chance.choice([600, 10**9])) + 1)
            content[at : at + 4] = chance.randbytes(4)
        (tmp_path / "damaged").write_bytes(content)
        try:
            summary = summarize(read_log(tmp_path / "damaged"))
        except LogError as error:
            assert len(str(error)) < 1000
        else:
            assert 0 <= summary.duration_s < float("inf")
    assert capfd.readouterr().out == ""


def test_damaged_ulog_definitions_do_not_loop(tmp_path):
    info = struct.pack("<HB", 12, ord("I")) + b"\x09char[2] aok"
    (tmp_path / "log").write_bytes(b"ULog\x01\x12\x35\x01" + bytes(8) + info * 9 + b"\x1f\x00\x00x")
    with pytest.raises(LogError, match="holds no position"):
        read_log(tmp_path / "log")


@pytest.mark.parametrize(
    "content, cause",
    [
        (b"", "empty"),
        (b"Dear all,\nthe flight went well.\n", "not a log"),
        (b"\x89PNG\r\n\x1a\n" + random.Random(0).randbytes(5000), "not a log"),
        (bytes(5000), "not a log"),
        (b"t,x,y,z,ref_x,ref_qw\n0,1,2,3,1,1\n", "no column ref_qx"),
        (b"PK\x03\x04", "unpack"),
        (b"#ROSBAG V2.0\n", "no odometry"),
        (b"PAR1 and no more", "cut short"),
        (b"t,x,y,z\n0,1,2,3\n1,one,2,3\n2,1,2,3\n", "line 3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_foreign_file_gets_a_message(tmp_path, content, cause):
    (tmp_path / "log.ulg").write_bytes(content)
    with pytest.raises(LogError, match=cause):
        read_log(tmp_path / "log.ulg")
