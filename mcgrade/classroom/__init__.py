"""Grade a class, on the instructor's computer or on Gradescope."""
