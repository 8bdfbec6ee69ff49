"""What people do with plans: reports, explanations, the map, replays, generated networks and benchmarks."""
