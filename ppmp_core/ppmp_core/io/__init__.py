"""Reading and writing: model files, YAML, archives, users' plug-ins, and optional extras."""
