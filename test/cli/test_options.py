import argparse
import io

import pytest

from dpcp_ros import ConfigError, GroundConfig
from dpcp_ros.cli.options import add_config_options, config_from, parameters_from
from dpcp_ros.cli.progress import progress
from dpcp_ros.ground.settings import settings_of


def parse(*words):
    parser = argparse.ArgumentParser()
    add_config_options(parser)
    assert "--params-file" in parser.format_help()
    return parser.parse_args(list(map(str, words)))


def parameter_file(tmp_path, **values):
    (tmp_path / "p.yaml").write_text(f"/**:\n  ros__parameters: {values}\n")
    return "--params-file", tmp_path / "p.yaml"


def test_every_setting_has_an_option_and_the_one_default():
    assert vars(parse()).keys() >= settings_of(GroundConfig).keys()
    assert config_from(parse()) == GroundConfig()


def test_options_override_the_file(tmp_path):
    stored = parameter_file(tmp_path, min_range=1, max_range=9, **{"points.up": [1, 0, 0]})
    arguments = parse(*stored, "--max-range", 30, "--no-warm-start", "--up", 0, -1, 0)
    expected = GroundConfig(min_range=1, max_range=30, warm_start=False, up=(0, -1, 0))
    assert config_from(arguments) == parameters_from(arguments).config_for("points") == expected


def test_a_bad_value_is_named_with_its_range_and_its_origin(tmp_path):
    with pytest.raises(ConfigError, match=r"^step_size must be a number from"):
        config_from(parse(*parameter_file(tmp_path), "--step-size", -1))
    with pytest.raises(ConfigError, match=r"p.yaml: step_size must be a number from"):
        config_from(parse(*parameter_file(tmp_path, step_size=-1)))


def test_a_misspelt_name_gets_a_warning(tmp_path, capsys):
    assert config_from(parse(*parameter_file(tmp_path, stepsize=0.5))) == GroundConfig()
    assert "did you mean step_size?" in capsys.readouterr().err


@pytest.mark.parametrize("is_terminal", [True, False])
def test_the_progress_bar_shows_only_on_a_terminal(monkeypatch, is_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr("sys.stderr", stream)
    assert list(progress(range(3), "segment")) == [0, 1, 2]
    assert ("0/3" in stream.getvalue()) == is_terminal
