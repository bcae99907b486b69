"""Spare each scan the cost of fresh memory."""

import ctypes
import platform

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # From <malloc.h>.
_LARGEST_BLOCK = 32 << 20  # Bytes: the most that glibc allows. Larger blocks are not kept.
_KEPT = 128 << 20


def keep_freed_memory() -> None:
    """Have glibc reuse one scan's buffers for the next, in the whole process.

    Left alone it often hands them back to the kernel, and the page faults of taking them again can
    cost more than finding the ground.
    """
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_BLOCK)
        mallopt(_M_TRIM_THRESHOLD, _KEPT)
