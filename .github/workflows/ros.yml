# Build and test with colcon on the official ROS 2 images, as a vehicle would.
name: ROS 2

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  colcon:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        distribution: [humble, jazzy]
    container:
      image: ros:${{ matrix.distribution }}
      # The tests run more processes at once than fit in Docker's 64 MB of shared memory.
      options: --shm-size=1g
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/dpcp_ros
      - name: Install what package.xml names
        run: |
          apt-get update
          rosdep update --rosdistro ${{ matrix.distribution }}
          rosdep install --from-paths src --ignore-src -y --rosdistro ${{ matrix.distribution }}
      - name: Build
        run: |
          source /opt/ros/${{ matrix.distribution }}/setup.bash
          colcon build
      - name: Run the installed package on the C back end
        run: |
          source install/setup.bash
          ros2 run dpcp_ros dpcp demo --scans 10 | tee demo.txt
          grep -q "on the c back end" demo.txt
      - name: Test
        run: |
          source install/setup.bash
          # The tests import the source tree, which needs its own build of the C kernels.
          (cd src/dpcp_ros && python3 setup.py build_ext --inplace)
          colcon test --return-code-on-test-failure --event-handlers console_direct+
