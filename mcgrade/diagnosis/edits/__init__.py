"""Small edits to a program: the slips that people make, and their undoing."""
