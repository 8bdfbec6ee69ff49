"""Works out what runs now: pods, Node health, failed workloads and refused writes."""
