"""The model of Danso (2025), as its AMPL listing states it."""
