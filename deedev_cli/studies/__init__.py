"""Many runs at once: compare, sweep and their runner."""
