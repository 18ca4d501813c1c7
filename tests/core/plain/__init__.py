"""A slow, plain implementation of docs/method.md, written from that page and sharing no code with q2_ifaa.

It covers a default run on counts from independent samples, with one tested column of two levels or of numbers, and with
no detection limit or a sharp one. Names follow the page's symbols. Change it only to follow a change of the page.
"""
