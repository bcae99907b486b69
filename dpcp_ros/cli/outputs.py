"""The files that `dpcp segment` can write: their options, and a writer for each."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from dpcp_ros import GroundConfig, GroundResult
from dpcp_ros.cli.picture import check_picture, draw
from dpcp_ros.errors import ConfigError
from dpcp_ros.io.extras import needs_extra
from dpcp_ros.io.scan import Scan
from dpcp_ros.io.writers.clouds import CLOUD_FORMATS, write_points
from dpcp_ros.io.writers.results import LABEL_SUFFIX, LabelFolder, write_planes
from dpcp_ros.io.writers.staging import StagedOutputs

Writer = Callable[[Scan, GroundResult], None]

# The options that write points: the mask of the result that each takes, and its help.
_CLOUDS = {
    "ground": ("inliers", "the ground points"),
    "rest": ("outliers", "the valid points that are not ground"),
    "obstacles": ("obstacles", "the points that a vehicle must avoid"),
}
_SUFFIXES = tuple(f".{name}" for name in CLOUD_FORMATS)


def add_output_options(parser: argparse.ArgumentParser) -> None:
    """Add an option for each output."""
    group = parser.add_argument_group(
        "outputs", "PATH is a .pcd or .ply file for one scan, or a folder for one file per scan."
    )
    add = group.add_argument
    add("--csv", type=Path, metavar="FILE", help="the planes, one row per scan")
    add("--labels", type=Path, metavar="FOLDER", help="the labels, one .npy file per scan")
    for name, (_, text) in _CLOUDS.items():
        add(f"--{name}", type=Path, metavar="PATH", help=text)
    add(
        "--format",
        choices=CLOUD_FORMATS,
        default=CLOUD_FORMATS[0],
        help="the format of the point files in a folder (default: %(default)s)",
    )
    add("--bag", type=Path, metavar="FOLDER", help="the node's topics, as a rosbag2")
    add("--picture", type=Path, metavar="FILE", help="a picture of one scan")
    add(
        "--picture-scan",
        type=int,
        default=0,
        metavar="N",
        help="which scan to draw, counted from 0 (default: 0)",
    )
    add("--force", action="store_true", help="replace outputs that exist")


def output_paths(arguments: argparse.Namespace) -> list[Path]:
    """Return the outputs that were asked for."""
    names = "csv", "labels", *_CLOUDS, "bag", "picture"
    return [path for name in names if (path := getattr(arguments, name))]


@dataclass(frozen=True)
class Outputs:
    """Opens the outputs of one run."""

    arguments: argparse.Namespace
    staged: StagedOutputs
    scans: int
    config: GroundConfig
    topic_prefix: str

    def writers(self, files: ExitStack) -> Iterator[Writer]:
        """Yield a writer for each output. They are complete once `files` is closed."""
        arguments, staged = self.arguments, self.staged
        if not 0 <= arguments.picture_scan < self.scans:
            raise ConfigError(f"--picture-scan must be from 0 to {self.scans - 1}")
        if arguments.csv:
            yield files.enter_context(write_planes(staged.file(arguments.csv))).write
        if arguments.labels:
            yield LabelFolder(staged.folder(arguments.labels, (LABEL_SUFFIX,))).write
        for name, (mask, _) in _CLOUDS.items():
            if path := getattr(arguments, name):
                yield self._points(path, mask)
        if arguments.bag:
            yield self._bag(arguments.bag, files)
        if arguments.picture:
            yield self._picture(arguments.picture)

    def _points(self, path: Path, mask: str) -> Writer:
        if path.suffix.lower() in _SUFFIXES:
            if self.scans > 1:
                raise ConfigError(
                    f"{path}: one file cannot hold {self.scans} scans; give a folder and --format"
                )
            file = self.staged.file(path)
            return lambda scan, result: write_points(file, scan, getattr(result, mask))
        if path.suffix[1:].isalpha() and not path.is_dir():
            raise ConfigError(f"{path}: expected a .pcd file, a .ply file or a folder")
        folder = self.staged.folder(path, _SUFFIXES)
        folder.mkdir()
        return lambda scan, result: write_points(
            folder / f"{scan.name}.{self.arguments.format}", scan, getattr(result, mask)
        )

    def _bag(self, path: Path, files: ExitStack) -> Writer:
        with needs_extra("bags", path):
            from dpcp_ros.io.writers.bag import BAG_ENDINGS, write_bag
            from dpcp_ros.io.writers.node_topics import NodeTopics
        bag = files.enter_context(write_bag(self.staged.folder(path, BAG_ENDINGS)))
        return NodeTopics(bag, self.topic_prefix, self.config).write

    def _picture(self, path: Path) -> Writer:
        check_picture(path)
        file, numbers = self.staged.file(path), count()

        def draw_the_chosen_scan(scan: Scan, result: GroundResult) -> None:
            if next(numbers) == self.arguments.picture_scan:
                draw(scan.points, result, file, up=self.config.up, origin=scan.origin)

        return draw_the_chosen_scan
