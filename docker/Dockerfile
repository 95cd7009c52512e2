# PPMP in a colcon workspace on ROS 2 Jazzy, with ros2_control, RViz and the RealSense driver.
FROM ros:jazzy-ros-base-noble

SHELL ["/bin/bash", "-o", "pipefail", "-c"]

# The ROS repository keeps only its newest versions, so pins would break the build.
# hadolint ignore=DL3008
RUN apt-get update && apt-get install --yes --no-install-recommends \
      libosmesa6 \
      libusb-1.0-0 \
      python3-dev \
      python3-matplotlib \
      python3-opencv \
      python3-pil \
      python3-scipy \
      python3-venv \
      ros-jazzy-controller-manager \
      ros-jazzy-cv-bridge \
      ros-jazzy-forward-command-controller \
      ros-jazzy-gripper-controllers \
      ros-jazzy-joint-state-broadcaster \
      ros-jazzy-joint-trajectory-controller \
      ros-jazzy-realsense2-camera \
      ros-jazzy-rmw-fastrtps-cpp \
      ros-jazzy-robot-state-publisher \
      ros-jazzy-rviz2 \
      ros-jazzy-tf2-ros-py \
    && rm -rf /var/lib/apt/lists/* \
    && usermod --append --groups video,plugdev ubuntu \
    && install --directory --owner ubuntu --group ubuntu /ws /ws/src /data

# The base image's user ubuntu.
USER 1000
COPY --chown=ubuntu:ubuntu . /ws/src/ppmp
WORKDIR /ws
RUN source /opt/ros/jazzy/setup.bash \
    && PIP_NO_CACHE_DIR=1 src/ppmp/ppmp exec colcon build --merge-install \
    && rm -rf build log

WORKDIR /data
ENTRYPOINT ["/ws/src/ppmp/docker/entrypoint.sh"]
CMD ["ppmp", "demo", "--out", "demo"]
