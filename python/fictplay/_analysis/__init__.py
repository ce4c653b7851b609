"""Cycles, growth, equilibria and other measures."""
