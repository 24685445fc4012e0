"""Short, real and special ways to write a checked integral, and the check of what is written."""
