from setuptools import find_packages, setup

NAME = "ppmp_controller"

setup(
    name=NAME,
    version="0.2.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    package_data={NAME: ["c/*"]},
    entry_points={
        "console_scripts": [
            "bridge_node = ppmp_controller.bridge_node:main",
            "ppmp_node = ppmp_controller.ppmp_node:main",
        ]
    },
)
