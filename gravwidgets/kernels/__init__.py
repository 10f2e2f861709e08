"""Private. Compiled loops on plain float64 arrays that were checked where they entered."""
