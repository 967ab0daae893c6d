"""Settings, results and background work. Nothing here knows of widgets or plots."""
