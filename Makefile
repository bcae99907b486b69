# Try and test dpcp_ros on a machine with no ROS. Each target sets up .venv by itself.

PYTHON ?= python3
VENV ?= .venv
# Test processes. Many tests wait on DDS, so three fill two cores.
JOBS ?= 3
BIN := $(VENV)/bin

# A ROS that is sourced in this shell must not mix with the wheels in .venv.
unexport PYTHONPATH PYTHONHOME LD_LIBRARY_PATH _ROS_WHEELS_BOOTSTRAP_COMPLETE
unexport AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH
unexport RMW_IMPLEMENTATION ROS_DISTRO ROS_PYTHON_VERSION ROS_VERSION

.PHONY: help demo test matrix lint parameters clean

help:
	@echo "make demo [SOURCE=path]  run the player and the node over DDS, and draw demo.png"
	@echo "make test                run the tests; DPCP_DATA=folder adds those on real scans"
	@echo "make matrix              test on each distribution's Python and NumPy, and build for aarch64"
	@echo "make lint                run ruff and mypy"
	@echo "make parameters          rewrite config/ground.yaml and the table in docs/node.md"
	@echo "make clean               remove $(VENV) and everything built"

# The shell reads SOURCE from the environment, so a path may hold spaces and quotes.
demo: $(VENV)/.package $(VENV)/.pcl_msgs
	@$(BIN)/dpcp demo --picture demo.png --force $${SOURCE:+"$$SOURCE"}

test: $(VENV)/.package $(VENV)/.pcl_msgs
	$(BIN)/python -m pytest --numprocesses $(JOBS) --dist loadfile $(PYTEST_ARGS)

matrix: $(VENV)/.tox
	$(BIN)/tox

lint: $(VENV)/.package $(VENV)/.linters
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict

parameters: $(VENV)/.package
	$(BIN)/python tools/write_parameters.py

clean:
	rm -rf $(VENV) .tox build dist *.egg-info dpcp_ros/kernels/*.so demo.png

$(VENV)/pyvenv.cfg:
	@$(PYTHON) tools/check_platform.py
	$(PYTHON) -m venv $(VENV)

# The old extension goes first: a failed build is not an error, and must not leave it in use.
$(VENV)/.package: setup.py setup.cfg pyproject.toml dpcp_ros/release.py \
		$(wildcard dpcp_ros/kernels/c/*) | $(VENV)/pyvenv.cfg
	@echo "Installing dpcp_ros and the ROS 2 wheels into $(VENV)"
	@rm -f dpcp_ros/kernels/_native$$($(BIN)/python -c \
		"import sysconfig; print(sysconfig.get_config_var('EXT_SUFFIX'))")
	$(BIN)/python -m pip install --quiet --editable ".[ros,bags,las,plot,test]"
	@touch $@

$(VENV)/.pcl_msgs: tools/make_pcl_msgs.py | $(VENV)/.package
	@echo "Generating pcl_msgs"
	@$(BIN)/python tools/make_pcl_msgs.py && touch $@ || \
		echo "pcl_msgs needs a C++ compiler and Python's headers. Going on without ~/coefficients."

$(VENV)/.linters: Makefile | $(VENV)/.package
	$(BIN)/python -m pip install --quiet ruff==0.17.8 mypy==2.5.0 types-PyYAML types-tqdm
	@touch $@

$(VENV)/.peers: setup.py | $(VENV)/.package
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	@touch $@

$(VENV)/.tox: Makefile | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet tox==4.70.0
	@touch $@
