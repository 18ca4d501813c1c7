"""What each plot and table needs, as plain values."""
