"""What a daemon shows in a terminal."""
