"""What each command does. A docstring here is the command's help."""
