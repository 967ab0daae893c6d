"""`Caution`: a note that says that the estimate may be wrong."""


class Caution(str):
    """A sentence like any other note, which the page shows more prominently."""
