"""`dpcp segment`: find the ground in a recording, as the node would."""

import argparse
from contextlib import ExitStack

from dpcp_ros.cli.options import add_config_options
from dpcp_ros.cli.outputs import Outputs, add_output_options, output_paths
from dpcp_ros.cli.recording import Recording, add_recording_options
from dpcp_ros.cli.summary import Summary
from dpcp_ros.io.sources import files_of
from dpcp_ros.io.writers.staging import StagedOutputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this verb's arguments."""
    add_recording_options(parser, optional=True)
    add_output_options(parser)
    add_config_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Segment every scan, write what was asked for, and print a summary."""
    recording = Recording(arguments)
    summary = Summary(recording.config.up)
    private = recording.parameters.output_prefix(recording.input_topic)
    prefix = f"/{arguments.node.strip('/')}{private.lstrip('~')}"
    inputs = *files_of(recording.source), arguments.params_file
    with StagedOutputs(force=arguments.force, inputs=inputs) as staged:
        outputs = Outputs(arguments, staged, len(recording.source), recording.config, prefix)
        with ExitStack() as files:
            writers = list(outputs.writers(files))
            for scan, result, seconds in recording.segmented("segment"):
                summary.add(result, seconds, scan.origin)
                for write in writers:
                    write(scan, result)
        staged.commit()
    print(summary)
    for path in output_paths(arguments):
        print(f"{'wrote':<10}{path}")
    return 0
