"""IFAA for QIIME 2: changes in absolute abundance from relative sequencing counts."""

__version__ = "2026.12.0"
