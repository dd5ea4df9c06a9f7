"""What is recorded of a run: its figures, its options, and the forest that it is filed in."""
