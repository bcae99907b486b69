"""Take and publish serialized messages with rcl's own two functions.

rclpy calls the same two, but copies the message into `bytes` after the one and out of `bytes`
before the other. Their signatures and the structures below are the same in every distribution.
"""

import ctypes
import sys
from typing import Any

import numpy as np
from rclpy.impl.implementation_singleton import rclpy_implementation

_OK, _NOTHING_TO_TAKE = 0, 401  # From rcl/types.h.


class _Allocator(ctypes.Structure):
    """rcutils_allocator_t: four functions and their state."""

    _fields_ = [("pointers", ctypes.c_void_p * 5)]


class _ErrorString(ctypes.Structure):
    """rcutils_error_string_t."""

    _fields_ = [("text", ctypes.c_char * 1024)]


class _Message(ctypes.Structure):
    """rcl_serialized_message_t."""

    _fields_ = [
        ("buffer", ctypes.c_void_p),
        ("length", ctypes.c_size_t),
        ("capacity", ctypes.c_size_t),
        ("allocator", _Allocator),
    ]


def _library(name: str) -> ctypes.CDLL:
    """Return a library that rclpy has loaded. Except on Windows, rclpy's own handle reaches it."""
    return ctypes.CDLL(name if sys.platform == "win32" else rclpy_implementation.__file__)


try:
    _rcl, _rcutils = _library("rcl"), _library("rcutils")
    _take, _publish = _rcl.rcl_take_serialized_message, _rcl.rcl_publish_serialized_message
    _free, _default = _rcutils.rcutils_uint8_array_fini, _rcutils.rcutils_get_default_allocator
    _get_error, _reset_error = _rcutils.rcutils_get_error_string, _rcutils.rcutils_reset_error
except (AttributeError, OSError) as error:
    raise ImportError(f"rcl's functions cannot be reached: {error}") from error

_default.restype, _get_error.restype = _Allocator, _ErrorString
_ALLOCATOR = _default()


class _Taken:
    """Owns the memory that the middleware allocates for one message. NumPy views keep it alive."""

    _free = _free  # The module's names may be gone at exit.

    def __init__(self) -> None:
        self.message = _Message(allocator=_ALLOCATOR)
        self.pointer = ctypes.byref(self.message)

    def __del__(self) -> None:
        self._free(self.pointer)

    @property
    def __array_interface__(self) -> dict[str, Any]:
        data = self.message.buffer, True  # Read-only.
        return {"data": data, "shape": (self.message.length,), "typestr": "|u1", "version": 3}


def take_serialized(subscription: Any) -> memoryview | None:
    """Return the oldest message in a subscription's queue, or None. This never waits."""
    taken = _Taken()
    with subscription.handle:
        handle = ctypes.c_void_p(subscription.handle.pointer)
        status = _take(handle, taken.pointer, None, None)
    if status == _NOTHING_TO_TAKE:
        return None
    if status != _OK:
        raise _failure(f"take a message from {subscription.topic}")
    return np.asarray(taken).data if taken.message.length else memoryview(b"")


def publish_serialized(publisher: Any, message: memoryview) -> None:
    """Publish a serialized message. The middleware has copied it when this returns."""
    address, _ = np.frombuffer(message, np.uint8).__array_interface__["data"]
    lent = _Message(address, message.nbytes, message.nbytes, _ALLOCATOR)
    with publisher.handle:
        handle = ctypes.c_void_p(publisher.handle.pointer)
        status = _publish(handle, ctypes.byref(lent), None)
    if status != _OK:
        raise _failure(f"publish on {publisher.topic}")


def _failure(action: str) -> RuntimeError:
    cause = _get_error().text.decode(errors="replace")
    _reset_error()
    return RuntimeError(f"failed to {action}: {cause}")
