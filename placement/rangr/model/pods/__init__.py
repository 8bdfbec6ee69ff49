"""What a pod takes, and how it is given its planned CPU."""
