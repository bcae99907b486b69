"""What `ros2 bag play` is given to replay a rosbag2. Every other source goes to the player."""

from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from dpcp_ros.io.sources.bag_metadata import choose_topic, read_metadata
from dpcp_ros.io.sources.folders import child, find_recordings

_CONNECTING = 2  # Seconds before the first message, as `ros2 bag play` waits for no subscriber.
_READ_AHEAD = 100  # Messages. The default would hold a thousand clouds in memory.


@dataclass(frozen=True)
class Rosbag:
    """A rosbag2's folder, and its topic of clouds."""

    folder: Path
    topic: str

    def play_command(self, *, rate: float, loop: bool) -> list[str]:
        """Return the command that plays the whole bag, with its time on /clock."""
        options = f"--rate {rate} --delay {_CONNECTING} --read-ahead-queue-size {_READ_AHEAD}"
        flags = ["--clock", "--disable-keyboard-controls", *["--loop"] * loop]
        return ["ros2", "bag", "play", str(self.folder), *options.split(), *flags]


def has_bag_player() -> bool:
    """Return whether `ros2 bag play` is installed."""
    return find_spec("ros2bag") is not None


def find_rosbag(source: Path, topic: str | None) -> Rosbag | None:
    """Return the rosbag2 at or under `source`, or None if anything else is there."""
    found = find_recordings(source)
    metadata = child(found[0], "metadata.yaml") if len(found) == 1 else None
    if metadata is None:
        return None
    _, topics = read_metadata(metadata)
    return Rosbag(found[0], choose_topic(found[0], topics, topic))
