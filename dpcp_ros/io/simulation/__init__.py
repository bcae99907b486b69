"""Ray-cast sensors, and streets and rooms to scan. Their labels are true by construction."""

from dpcp_ros.io.simulation.blocks import Block, Label
from dpcp_ros.io.simulation.drive import SimulatedDrive
from dpcp_ros.io.simulation.poses import rotation
from dpcp_ros.io.simulation.sensors import Lidar

__all__ = ["Block", "Label", "Lidar", "SimulatedDrive", "rotation"]
