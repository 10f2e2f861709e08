"""Private. The methods, and the one solver that serves every regularised inversion."""
