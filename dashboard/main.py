"""What `panel serve dashboard` runs for each visitor."""

from dashboard.app import create_app
from dashboard.process import prepare_process

prepare_process()  # with --warm, a trial run comes before the hook that calls it
create_app().servable(title="Kernelscope")
