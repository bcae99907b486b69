"""Tests that run real rclpy over real DDS, on this machine and in a domain of their own."""

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")
