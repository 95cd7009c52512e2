"""The subcommands of ppmp, one to a module. They only parse and print."""

import ppmp_bringup  # noqa: F401, which must set NumPy's threads before NumPy is loaded
