"""Find a student's answers in whatever they hand in."""
