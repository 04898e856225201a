"""Grade whole submissions, each in a process of its own."""
