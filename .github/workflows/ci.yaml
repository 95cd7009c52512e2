name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  wheels:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: sudo .ci/run  # as root, it installs its system packages

  docker:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    env:
      COMPOSE_FILE: docker/compose.yaml
    steps:
      - uses: actions/checkout@v4
      - run: docker compose build tests
      - run: docker compose run --rm tests
      - run: docker compose run --rm demo ppmp demo --seconds 10
      - run: docker compose run --rm robot ros2 launch ppmp_bringup robot.launch.py --show-args
