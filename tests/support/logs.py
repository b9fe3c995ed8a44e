"""Small logs in every format, of one made-up flight whose poses and errors are known by hand.

For 10 s at 50 Hz the vehicle is t metres east, 2 m north and 3 m up. It faces north, with its
nose 30° up. Its setpoint is 0.1 m west, 0.2 m south and 0.3 m below, and 4° less nose-up.
"""

import math
import sqlite3
import struct
from contextlib import closing

import numpy as np
from mcap.writer import CompressionType
from mcap.writer import Writer as McapWriter
from pymavlink.dialects.v20 import ardupilotmega as mavlink
from rosbags.rosbag1 import Writer as Ros1Writer
from rosbags.rosbag2 import Writer as Ros2Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from morphquad_agent.recorder import Recording
from morphquad_backend.logs.ros_types import MAVROS
from support.records import make_header

TIMES = np.arange(501) / 50
EPOCH_S = 1_700_000_000
POSITION_RMSE, ATTITUDE_RMSE = (0.1, 0.2, 0.3), 4.0
ODOMETRY, LOCAL = "/mavros/odometry/in", "/mavros/setpoint_raw/local"
ATTITUDE = "/mavros/setpoint_raw/attitude"


def enu_attitude(nose_up_deg):
    """Rz(90°)·Ry(−nose up), as w, x, y, z."""
    c, s = math.cos(math.radians(nose_up_deg) / 2), math.sin(math.radians(nose_up_deg) / 2)
    return np.array([c, s, -s, c]) / math.sqrt(2)


def ned_attitude(nose_up_deg):
    half = math.radians(nose_up_deg) / 2
    return math.cos(half), 0, math.sin(half), 0


def ulog_message(kind, body):
    return struct.pack("<HB", len(body), ord(kind)) + body


def write_ulog(path, setpoint_north=lambda t: 1.8, times=TIMES, others=0):
    topics = {
        "vehicle_local_position": ("float x;float y;float z;", lambda t: (2, t, -3)),
        "vehicle_local_position_setpoint": (
            "float x;float y;float z;",
            lambda t: (setpoint_north(t), t - 0.1, -2.7),
        ),
        "vehicle_attitude": ("float[4] q;", lambda t: ned_attitude(30)),
        "vehicle_attitude_setpoint": ("float[4] q_d;", lambda t: ned_attitude(26)),
    }
    topics |= {f"other{n}": ("float[10] value;", lambda t: [t] * 10) for n in range(others)}
    parts = [b"ULog\x01\x12\x35\x01" + bytes(8), ulog_message("B", bytes(40))]
    for name, (fields, _) in topics.items():
        parts.append(ulog_message("F", f"{name}:uint64_t timestamp;{fields}".encode()))
    for index, name in enumerate(topics):
        parts.append(ulog_message("A", struct.pack("<BH", 0, index) + name.encode()))
    for t in times:
        for index, (_, values) in enumerate(topics.values()):
            body = struct.pack("<HQ", index, round((t + 5) * 1e6))
            parts.append(ulog_message("D", body + np.array(values(t), "<f4").tobytes()))
    path.write_bytes(b"".join(parts))


def write_tlog(path, mask=0):
    vehicle, other = mavlink.MAVLink(None, 1, 1), mavlink.MAVLink(None, 2, 1)
    parts = []
    for t in TIMES:
        boot = round(t * 1000)
        target = (boot, 1, mask, 1.8, t - 0.1, -2.7, *[0] * 8)
        frames = [
            vehicle.local_position_ned_encode(boot, 2, t, -3, 0, 0, 0).pack(vehicle),
            vehicle.attitude_encode(boot, 0, math.radians(30), 0, 0, 0, 0).pack(vehicle, True),
            vehicle.position_target_local_ned_encode(*target).pack(vehicle),
            vehicle.attitude_target_encode(boot, 0, ned_attitude(26), 0, 0, 0, 0).pack(vehicle),
            other.local_position_ned_encode(boot, 99, 99, 99, 0, 0, 0).pack(other),
        ]
        stamp = struct.pack(">Q", EPOCH_S * 10**6 + round(t * 1e6))
        parts += [stamp + frame for frame in frames]
    path.write_bytes(b"".join(parts))


def write_dataflash(path, old=False):
    angles = "DesRoll,Roll,DesPitch,Pitch,DesYaw,Yaw"
    kinds = {"ATT": ("ccccCC", angles, lambda t: (0, 0, 2600, 3000, 0, 0))}
    if old:
        position = "DPosX,DPosY,PosX,PosY"
        kinds["NTUN"] = ("ffff", position, lambda t: (180, 100 * t - 10, 200, 100 * t))
        kinds["CTUN"] = ("ff", "DAlt,Alt", lambda t: (2.7, 3))
    else:
        kinds["PSCN"] = ("ff", "TPN,PN", lambda t: (1.8, 2))
        kinds["PSCE"] = ("ff", "TPE,PE", lambda t: (t - 0.1, t))
        kinds["PSCD"] = ("ff", "TPD,PD", lambda t: (-2.7, -3))
    clock, label, rate = ("I", "TimeMS", 1e3) if old else ("Q", "TimeUS", 1e6)
    formats = [(0x80, 89, b"FMT", b"BBnNZ", b"Type,Length,Name,Format,Columns")]
    layouts = []
    for index, (name, (codes, labels, values)) in enumerate(kinds.items(), 1):
        layout = struct.Struct(f"<B{clock}{codes.replace('c', 'h').replace('C', 'H')}")
        texts = (name, clock + codes, f"{label},{labels}")
        formats.append((index, layout.size + 2, *(text.encode() for text in texts)))
        layouts.append((index, layout, values))
    bodies = [struct.pack("<BBB4s16s64s", 0x80, *each) for each in formats]
    for t in TIMES:
        bodies += [
            layout.pack(i, round((t + 5) * rate), *values(t)) for i, layout, values in layouts
        ]
    path.write_bytes(b"".join(b"\xa3\x95" + body for body in bodies))


def ros_messages(ros1, position_mask=0, attitude_mask=0, stamped=True, until=math.inf):
    """The type store, and the topic, type, recording time and bytes of each message."""
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
    for name, text in MAVROS.items():
        store.register(get_types_from_msg("\n".join(map(str.strip, text.splitlines())), name))

    def make(name, *fields):
        package, _, kind = name.rpartition("/")
        return store.types[f"{package or 'geometry_msgs'}/msg/{kind}"](*fields)

    def header(ns):
        stamp = make("builtin_interfaces/Time", *divmod(ns, 10**9))
        return make("std_msgs/Header", *([0] if ros1 else []), stamp, "map")

    def turn(nose_up_deg):
        return make("Quaternion", *np.roll(enu_attitude(nose_up_deg), -1))

    zero, spread, messages = make("Vector3", 0, 0, 0), np.zeros(36), []
    twist = make("TwistWithCovariance", make("Twist", zero, zero), spread)
    for t in TIMES:
        ns = EPOCH_S * 10**9 + round(t * 1e9)
        head, place = header(ns if stamped else 0), make("Point", t - 0.1, 1.8, 2.7)
        pose = make("PoseWithCovariance", make("Pose", make("Point", t, 2, 3), turn(30)), spread)
        sent = {ODOMETRY: make("nav_msgs/Odometry", header(ns), "base_link", pose, twist)}
        if t <= until:
            target = (head, 1, position_mask, place, zero, zero, 0, 0)
            sent[LOCAL] = make("mavros_msgs/PositionTarget", *target)
            sent[ATTITUDE] = make(
                "mavros_msgs/AttitudeTarget", head, attitude_mask, turn(26), zero, 0
            )
        serialize = store.serialize_ros1 if ros1 else store.serialize_cdr
        for topic, each in sent.items():
            messages.append((topic, each.__msgtype__, ns, bytes(serialize(each, each.__msgtype__))))
    return store, messages


def _fill(writer, store, messages):
    with writer:
        kinds = dict(each[:2] for each in messages)
        links = {k: writer.add_connection(k, kind, typestore=store) for k, kind in kinds.items()}
        for topic, _, ns, data in messages:
            writer.write(links[topic], ns, data)


def write_ros1(path, compression=None, **options):
    writer = Ros1Writer(path)
    writer.chunk_threshold = 40_000
    if compression:
        writer.set_compression(Ros1Writer.CompressionFormat[compression])
    _fill(writer, *ros_messages(True, **options))


def write_ros2(path):
    _fill(Ros2Writer(path, version=9), *ros_messages(False))


def write_db3(path):
    """As Humble records it, with no definitions."""
    _, messages = ros_messages(False)
    kinds = dict(each[:2] for each in messages)
    rows = [(list(kinds).index(topic) + 1, ns, data) for topic, _, ns, data in messages]
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type)")
        database.execute("CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data)")
        database.executemany("INSERT INTO topics VALUES (NULL, ?, ?)", kinds.items())
        database.executemany("INSERT INTO messages VALUES (NULL, ?, ?, ?)", rows)


def write_mcap(path, compression="ZSTD", ros1=False):
    store, messages = ros_messages(ros1)
    encodings = ("ros1msg", "ros1") if ros1 else ("ros2msg", "cdr")
    with path.open("wb") as file:
        writer = McapWriter(file, chunk_size=40_000, compression=CompressionType[compression])
        writer.start()
        channels = {}
        for topic, kind in dict(each[:2] for each in messages).items():
            text, _ = store.generate_msgdef(kind, ros_version=1 if ros1 else 2)
            name = kind.replace("/msg/", "/") if ros1 else kind
            schema = writer.register_schema(name, encodings[0], text.encode())
            channels[topic] = writer.register_channel(topic, encodings[1], schema)
        for topic, _, ns, data in messages:
            writer.add_message(channels[topic], ns, data, ns)
        writer.finish()


POSE = ("x", "y", "z", "qw", "qx", "qy", "qz")
TRACE_COLUMNS = ("t", *POSE, *(f"ref_{name}" for name in POSE))
TRACE = np.array(
    [[t, t, 2, 3, *enu_attitude(30), t - 0.1, 1.8, 2.7, *enu_attitude(26)] for t in TIMES]
)


def write_csv(path):
    np.savetxt(path, TRACE, "%.9f", ",", header=",".join(TRACE_COLUMNS), comments="")


def write_tum(path, reference=False, shift_s=0.0):
    pose = TRACE[:, 8:] if reference else TRACE[:, 1:8]
    np.savetxt(path, np.c_[EPOCH_S + shift_s + TIMES, pose[:, [0, 1, 2, 4, 5, 6, 3]]], "%.9f")


def write_record(path):
    Recording.create(path, make_header(columns=TRACE_COLUMNS)).append(TRACE)


WRITERS = {
    "ulog": write_ulog,
    "tlog": write_tlog,
    "dataflash": write_dataflash,
    "dataflash-old": lambda path: write_dataflash(path, old=True),
    "ros1": write_ros1,
    "ros1-bz2": lambda path: write_ros1(path, "BZ2"),
    "ros1-lz4": lambda path: write_ros1(path, "LZ4"),
    "ros2": write_db3,
    "mcap": write_mcap,
    "mcap-lz4": lambda path: write_mcap(path, "LZ4"),
    "mcap-ros1": lambda path: write_mcap(path, "NONE", ros1=True),
    "csv": write_csv,
    "record": write_record,
}
