"""A reader for each format of recording. ``detection`` chooses among them."""
