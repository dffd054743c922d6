"""What a heart does: the paper's linear model and the personal, learning one."""
