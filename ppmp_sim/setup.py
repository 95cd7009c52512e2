from setuptools import find_packages, setup

NAME = "ppmp_sim"

setup(
    name=NAME,
    version="0.2.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "sim_node = ppmp_sim.sim_node:main",
            "view_node = ppmp_sim.view_node:main",
        ]
    },
)
