"""Early warning for bedding rock slopes."""

__version__ = "0.1.0"
