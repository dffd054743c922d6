"""A class on one clock. Like the engine, it has no clock, socket or thread of its own."""
