"""The papers' experiments, and the theory that they are set beside."""
