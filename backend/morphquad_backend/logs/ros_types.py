"""Decoders for ROS messages, made from a bag's own definitions where it has them."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

Decoder = Callable[[bytes], Any]

# ROS 2 bags before Iron hold no definitions. These are the fields of MAVROS 2.
MAVROS = {
    "mavros_msgs/msg/PositionTarget": """
        std_msgs/Header header
        uint8 coordinate_frame
        uint16 type_mask
        geometry_msgs/Point position
        geometry_msgs/Vector3 velocity
        geometry_msgs/Vector3 acceleration_or_force
        float32 yaw
        float32 yaw_rate
    """,
    "mavros_msgs/msg/AttitudeTarget": """
        std_msgs/Header header
        uint8 type_mask
        geometry_msgs/Quaternion orientation
        geometry_msgs/Vector3 body_rate
        float32 thrust
    """,
}


@cache
def standard_types() -> Typestore:
    store = get_typestore(Stores.ROS2_HUMBLE)
    for name, text in MAVROS.items():
        store.register(get_types_from_msg("\n".join(map(str.strip, text.splitlines())), name))
    return store


def decoder(type_name: str, encoding: str, definition: str) -> Decoder:
    """`encoding` is the definition's: ros1msg, ros2msg or ros2idl."""
    if encoding != "ros1msg" and not definition.strip():
        return partial(standard_types().deserialize_cdr, typename=type_name)
    store = get_typestore(Stores.EMPTY)
    if encoding == "ros2idl":
        types: dict[str, Any] = {}
        for part in definition.split("=" * 80 + "\n")[1:]:
            types |= get_types_from_idl(part.partition("\n")[2])
    else:
        types = get_types_from_msg(definition, type_name)
    store.register({name: each for name, each in types.items() if name not in store.fielddefs})
    decode = store.deserialize_ros1 if encoding == "ros1msg" else store.deserialize_cdr
    return partial(decode, typename=type_name)
