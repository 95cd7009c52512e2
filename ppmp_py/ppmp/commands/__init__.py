"""The subcommands of ppmp, one to a module, and the options that they share."""
