"""The node's one TF listener. Only this file knows tf2_ros, and only once a frame is set."""

from typing import Any

from rclpy.node import Node
from rclpy.time import Time

from dpcp_ros.errors import ConfigError
from dpcp_ros.ros.messages import stamp_ns_of
from dpcp_ros.ros.on_demand import unwatch, waiting_messages
from dpcp_ros.ros.placement import NoTransform, Rewinds, Transform, pose_of

_QUEUE_DEPTH = 1000  # Messages on /tf between two scans.


class Transforms:
    """Looks up frames for all the sensors. It reads TF's messages when it is asked, not before."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._tf2: Any = None
        self._listener: Any = None
        self._rewinds = Rewinds()

    def listen(self, wanted: bool) -> None:
        """Start or stop listening. Raises ConfigError if tf2_ros is wanted and not installed."""
        if wanted and self._listener is None:
            self._tf2 = tf2 = _import_tf2()
            self._listener = tf2.TransformListener(tf2.Buffer(), self._node, qos=_QUEUE_DEPTH)
            unwatch(self._listener.tf_sub)
        elif not wanted and self._listener is not None:
            self._listener.unregister()
            self._listener = None

    def lookup(self, target: str, source: str, stamp_ns: int) -> Transform:
        """Return the pose of `source` in `target`, or raise NoTransform. This never waits."""
        self.catch_up()
        try:
            found = self._listener.buffer.lookup_transform(
                target, source, Time(nanoseconds=stamp_ns)
            )
        except self._tf2.TransformException as error:
            raise NoTransform(" ".join(str(error).split()).rstrip(".")) from error
        at, turn = found.transform.translation, found.transform.rotation
        pose = pose_of((at.x, at.y, at.z), (turn.x, turn.y, turn.z, turn.w))
        return Transform(pose, stamp_ns_of(found.header))

    def catch_up(self) -> None:
        """Read the transforms that have arrived."""
        listener = self._listener
        if listener is None:
            return
        for message in waiting_messages(listener.tf_sub):
            for item in message.transforms:
                if self._rewinds.starts_over(item.child_frame_id, stamp_ns_of(item.header)):
                    listener.buffer.clear()  # Or tf2 refuses them as old. Static ones stay.
            listener.callback(message)


def _import_tf2() -> Any:
    try:
        import tf2_ros
    except ImportError as error:
        raise ConfigError(
            f"base_frame and gravity_frame need the ROS package tf2_ros_py ({error}): "
            "install it, or leave both empty"
        ) from error
    return tf2_ros
