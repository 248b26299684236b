"""The marks, the two editions, what is kept back, and the search for leaks."""
