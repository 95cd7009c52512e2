#!/bin/bash
# Runs the given program with ROS, the workspace and PPMP's pip packages on its paths.
set -e
# shellcheck source=/dev/null
source /ws/install/setup.bash
exec /ws/src/ppmp/ppmp exec "$@"
