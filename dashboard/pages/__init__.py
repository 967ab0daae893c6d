"""Widgets and layout, which join the state to the plots."""
