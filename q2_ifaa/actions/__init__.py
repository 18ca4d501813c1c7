"""The plugin's actions: views in, core, views out.

QIIME 2 reads view types from annotations, so these modules cannot postpone them or write `X | None`. Every `qiime`
command imports them, so they import the statistics and the pages only when an action runs.
"""
