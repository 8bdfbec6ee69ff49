"""The public functions, one module for each topic. Only the names that `rangr` exports are public."""
