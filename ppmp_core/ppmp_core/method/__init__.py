"""The paper's method, a file for each of its ideas."""
