"""Guessing from names and values what a table's columns are for."""
