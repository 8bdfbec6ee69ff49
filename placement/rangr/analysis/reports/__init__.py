"""Reports that show plans to people."""
