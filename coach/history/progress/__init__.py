"""What a person's past sessions add up to: their week, their fitness, and what to do today."""
