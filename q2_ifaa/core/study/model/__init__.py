"""What is asked: roles, baselines, the samples used, terms and contrasts, and what can be tested."""
