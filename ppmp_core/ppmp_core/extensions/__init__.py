"""What this implementation adds to the paper's method. docs/method.md gives the reasons."""
