"""A stand-in for the NRF and the AMF of a 5G core."""
