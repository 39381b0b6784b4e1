"""Checking and what-if analysis."""
