"""The public functions. Each reads its arguments, has the packages below do the work, and returns a result."""
