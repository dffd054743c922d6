"""What the kinds of workout that are fitted to a person share."""
