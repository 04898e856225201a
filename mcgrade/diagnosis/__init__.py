"""Find out why an answer is wrong, by experiments on it. `causes` is the way in."""
