"""One network's control loop: read, plan, stage, apply."""
