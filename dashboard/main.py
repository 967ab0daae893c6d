"""What `panel serve dashboard` runs for each visitor."""

from dashboard.app import create_app

create_app().servable(title="Kernelscope")
