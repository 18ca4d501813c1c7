"""Stands in for conda's `qiime2` package, which PyPI's `rachis` lacks: `qiime2.x` is the module `rachis.x`."""

import importlib
import importlib.machinery
import sys

import rachis


class Alias:
    def find_spec(self, name, path=None, target=None):
        return importlib.machinery.ModuleSpec(name, self) if name.startswith("qiime2.") else None

    def create_module(self, spec):
        return None

    def exec_module(self, module):
        sys.modules[module.__name__] = importlib.import_module(module.__name__.replace("qiime2", "rachis", 1))


sys.meta_path.insert(0, Alias())
sys.modules["qiime2"] = rachis
