"""One LiDAR: its input, its segmenter, its outputs and its health."""

import time
import traceback
from dataclasses import replace

from rclpy.node import Node

from dpcp_ros.errors import DpcpError
from dpcp_ros.ground.result import GroundResult
from dpcp_ros.ground.segmenter import GroundSegmenter
from dpcp_ros.ground.settings import EMPTY_BOX
from dpcp_ros.io.scan import NANOSECONDS
from dpcp_ros.messages.cdr import Header, Raw, Reader
from dpcp_ros.messages.cloud import Cloud
from dpcp_ros.parameters.node import NodeParameters
from dpcp_ros.ros.cloud_input import CloudInput
from dpcp_ros.ros.health import Health
from dpcp_ros.ros.outputs import Outputs
from dpcp_ros.ros.placement import Locator, Lookup, Placement


class Sensor:
    """Segments the clouds of one topic. Nothing that it receives can affect another sensor."""

    def __init__(self, node: Node, topic: str, parameters: NodeParameters, lookup: Lookup) -> None:
        self.segmenter = GroundSegmenter()
        self._topic = topic
        self._locator = Locator(lookup)
        self._outputs = Outputs(node, parameters.output_prefix(topic))
        self.input = CloudInput(node, topic, parameters.node, self._on_cloud)
        self.health = Health(node, self.input)
        self._parameters = parameters
        self.configure(parameters)

    def configure(self, parameters: NodeParameters) -> None:
        """Use new parameters from the next scan on."""
        if parameters.node.frames != self._parameters.node.frames:
            self.health.forget_mount()
        self._parameters = parameters
        self._config = parameters.config_for(self._topic)
        self._bodiless = replace(self._config, body=EMPTY_BOX)
        self.input.settings = parameters.node
        self.input.follow()

    def _on_cloud(self, message: Raw) -> None:
        started, settings = time.perf_counter(), self._parameters.node
        try:
            header = Reader(message).header()
            cloud = self.input.decode(message)
            placement = self._locator.place(header.frame_id, header.stamp_ns, settings)
            result = self._segment(header, cloud, placement)
            self._outputs.publish(header, cloud, result, self._parameters, placement.origin)
        except DpcpError as error:
            self.health.refused(str(error))
        except Exception as error:  # Whatever one cloud does, the next one may be fine.
            self.health.refused(repr(error), details=f"\n{traceback.format_exc()}")
        else:
            seconds = time.perf_counter() - started
            self.health.segmented(header, result, placement, self._config.up, seconds)

    def _segment(self, header: Header, cloud: Cloud, placement: Placement) -> GroundResult:
        # Applied in any frame but its own, the body's box could hide a real obstacle.
        is_lost = self._parameters.node.base_frame and placement.base is None
        config = self._bodiless if is_lost else self._config
        if self.segmenter.config is not config:
            self.segmenter.config = config
        return self.segmenter.segment(
            cloud.points,
            stamp=header.stamp_ns / NANOSECONDS,
            frame_id=header.frame_id,
            up=placement.up,
            origin=placement.origin,
            body_pose=placement.base,
        )
