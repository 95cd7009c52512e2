"""The calls of the module ``ppmp``, a file for each verb."""
