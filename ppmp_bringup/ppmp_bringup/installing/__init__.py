"""Setting up what pip cannot. Standard library only: ./ppmp runs it before anything is there."""
