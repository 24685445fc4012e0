"""Short and real ways to write an integral."""
