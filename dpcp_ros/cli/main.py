"""The entry point: parse, run one verb, and turn an error into one line."""

import argparse
import logging
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module

from dpcp_ros.errors import DpcpError
from dpcp_ros.release import VERSION

# Each verb is a module with `add_arguments(parser)` and `run(arguments) -> int`. Only the chosen
# one is imported, so that help is quick and a missing extra affects one verb alone.
VERBS = {
    "segment": "find the ground in a recording",
    "convert": "write a recording as a rosbag2",
    "calibrate": "measure the sensor's height, roll and pitch",
    "evaluate": "score the labels against SemanticKITTI's",
    "bench": "measure time and memory",
    "paper": "reproduce an experiment of the DPCP paper",
    "demo": "run the player and the node over DDS",
}

INTERRUPTED = 130  # The shell's status for SIGINT.
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")  # No system has them all.


def main(argv: Sequence[str] | None = None) -> int:
    """Run `dpcp` and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    logging.basicConfig(format="dpcp: %(message)s")
    try:
        with _interruptible():
            arguments = _parser(words[0] if words else None).parse_args(words)
            status = int(arguments.run(arguments))
            _flush_output()
            return status
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        _drop_output()
        return 1
    except DpcpError as error:
        _report(error)
        return 1
    except OSError as error:
        _report(f"{error.filename}: {error.strerror}" if error.filename else error)
        return 1
    except MemoryError:
        _report("out of memory; a lower --max-points refuses large clouds")
        return 1
    except KeyboardInterrupt:
        _report("interrupted")
        return INTERRUPTED


def _report(cause: object) -> None:
    with suppress(OSError):  # After SIGHUP, there is no terminal.
        print(f"dpcp: {cause}", file=sys.stderr)


def _flush_output() -> None:
    try:
        sys.stdout.flush()
    except OSError as error:
        _drop_output()
        error.filename = "standard output"
        raise


def _drop_output() -> None:
    """Keep Python from failing again when it flushes the standard output at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _interruptible() -> Iterator[None]:
    """Make every signal to stop clean up as Ctrl-C does, and end as a KeyboardInterrupt."""
    received: list[int] = []

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        # A terminal that closes sends SIGHUP twice. The second must not stop the cleaning.
        if len(received) == 1 or number == signal.SIGINT:
            raise KeyboardInterrupt

    known = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]
    heeded = [number for number in known if signal.getsignal(number) != signal.SIG_IGN]
    handlers = {number: signal.signal(number, interrupt) for number in heeded}
    try:
        yield
    except Exception as error:
        if received:  # Compiled code can turn an interrupt into an error of its own.
            raise KeyboardInterrupt from error
        raise
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="dpcp", description="LiDAR ground segmentation by DPCP.")
    parser.add_argument("--version", action="version", version=f"dpcp {VERSION}")
    verbs = parser.add_subparsers(title="verbs", metavar="VERB", required=True)
    for name, summary in VERBS.items():
        verb = verbs.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        if name == chosen:
            module = import_module(f"dpcp_ros.cli.{name}")
            module.add_arguments(verb)
            verb.set_defaults(run=module.run)
    return parser
