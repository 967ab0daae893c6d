"""Arrays in, pictures out. Nothing here knows of settings or estimators."""
