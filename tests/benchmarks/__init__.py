"""Measurements of speed, memory and size. Run them with ``tox -e bench``."""
