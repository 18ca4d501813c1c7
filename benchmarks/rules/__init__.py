"""The method's tuned numbers, and what each of them earns."""
