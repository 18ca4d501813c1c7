"""What each metadata column holds: numbers, levels, dates, missing values, load and subjects."""
