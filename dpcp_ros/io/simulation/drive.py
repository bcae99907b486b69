"""The simulated drive, as a source of scans."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from dpcp_ros.io.scan import Scan
from dpcp_ros.io.simulation.poses import rotation
from dpcp_ros.io.simulation.sensors import Lidar
from dpcp_ros.io.simulation.street import road_height, street_around
from dpcp_ros.messages.cloud import cloud_from_array

FRAME_ID = "velodyne"
PERIOD_NS = 100_000_000
SENSOR_HEIGHT = 1.73  # Metres, as on KITTI's car.
START = 12.0  # Metres along the street: on the level, with a hill ahead.
ADVANCE = 1.0  # Metres a scan, which is 36 km/h.
WHEELBASE = 2.7


@dataclass(frozen=True)
class SimulatedDrive:
    """Labelled scans at 10 Hz from a car that drives along the street. Every pass is the same."""

    frames: int = 100
    lidar: Lidar = field(default_factory=Lidar)

    def __len__(self) -> int:
        return self.frames

    def __iter__(self) -> Iterator[Scan]:
        return map(self.scan, range(self.frames))

    def scan(self, index: int) -> Scan:
        """Return one scan of the drive."""
        x = START + index * ADVANCE
        rear, front = road_height(x - WHEELBASE / 2), road_height(x + WHEELBASE / 2)
        points, labels = self.lidar.scan(
            street_around(x, self.lidar.reach),
            (x, 0.0, (rear + front) / 2 + SENSOR_HEIGHT),
            rotation(pitch_deg=math.degrees(math.atan2(rear - front, WHEELBASE))),
            seed=index,
        )
        return Scan(cloud_from_array(points), f"{index:06d}", index * PERIOD_NS, FRAME_ID, labels)
