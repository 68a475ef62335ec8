"""Figures, drawn without a display. Importing this package imports matplotlib."""
