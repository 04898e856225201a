"""Canvas, Moodle, Blackboard and Brightspace: their downloads and gradebooks."""
