def arguments(name):
    """A small env, with a floor that is not square."""
    return {"floor": "#oooo#\n#oooo#\nI....O", "levels": 2, "requests": 40}
