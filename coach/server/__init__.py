"""The athletes of one daemon, on one clock, with the workers that plan for them."""
