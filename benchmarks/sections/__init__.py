"""Each module has `measure(options)`, which gives the paragraphs of its part of docs/benchmarks.md."""
