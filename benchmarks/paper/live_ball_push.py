"""Ball pushing in real time: a minute from images, then the second stage through the actions."""

import subprocess
import tempfile


def main() -> None:
    subprocess.run(["ppmp", "demo", "ball_push", "--seconds", "60"], check=True)
    with tempfile.TemporaryDirectory() as folder:
        train = ["ppmp", "train", "ball_push_soft", "--simulators", "2"]
        subprocess.run([*train, "-o", f"{folder}/soft.ppmp"], check=True)


if __name__ == "__main__":
    main()
