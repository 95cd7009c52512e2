# docker compose -f docker/compose.yaml run --rm demo|robot|tests
x-ppmp: &ppmp
  image: ppmp:local
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true

services:
  demo:
    <<: *ppmp
    network_mode: none
    shm_size: 1gb  # each DDS participant takes 32 MB
    volumes:
      - ${PPMP_DATA:-..}:/data

  robot:
    <<: *ppmp
    command: [ros2, launch, ppmp_bringup, robot.launch.py, "scenario:=${PPMP_SCENARIO:-robot.yaml}"]
    network_mode: host
    ipc: host  # shares images with a driver outside
    environment:
      - DISPLAY
      - ROS_DOMAIN_ID
      - FASTRTPS_DEFAULT_PROFILES_FILE=/ws/src/ppmp/ppmp_bringup/ppmp_bringup/data/fastdds.xml
    device_cgroup_rules:  # by class, so that a camera can be plugged in again
      - c 81:* rmw  # video4linux
      - c 189:* rmw  # USB
    volumes:
      - ${PPMP_DATA:-..}:/data
      - /dev:/dev
      - /tmp/.X11-unix:/tmp/.X11-unix:ro

  tests:
    <<: *ppmp
    command: [/ws/src/ppmp/ppmp, test]
    network_mode: none
    shm_size: 2gb
