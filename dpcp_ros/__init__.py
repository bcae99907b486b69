"""LiDAR ground segmentation by Dual Principal Component Pursuit."""

from dpcp_ros.errors import ConfigError, DpcpError, InputError
from dpcp_ros.ground.config import GroundConfig
from dpcp_ros.ground.result import GroundResult, Kind, Plane, Status
from dpcp_ros.ground.segmenter import GroundSegmenter

__all__ = [
    "ConfigError",
    "DpcpError",
    "GroundConfig",
    "GroundResult",
    "GroundSegmenter",
    "InputError",
    "Kind",
    "Plane",
    "Status",
]
