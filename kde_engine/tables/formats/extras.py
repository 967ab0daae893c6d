"""Importing the libraries of the extra `formats`."""

from importlib import import_module
from types import ModuleType

from kde_engine.exceptions import DataError


def library(module: str, format_name: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        raise DataError(
            f"The file is {format_name}, which needs the library {module}. "
            'Install the extra, in Kernelscope\'s folder: pip install ".[formats]"'
        ) from None
