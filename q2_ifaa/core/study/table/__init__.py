"""What the table holds: its ids and values, transforms, totals, and rows that are not microbes."""
