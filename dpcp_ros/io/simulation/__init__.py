"""A ray-cast LiDAR, and a street to drive it along. Its labels are true by construction."""

from dpcp_ros.io.simulation.drive import SimulatedDrive
from dpcp_ros.io.simulation.lidar import Block, Label, Lidar, rotation

__all__ = ["Block", "Label", "Lidar", "SimulatedDrive", "rotation"]
