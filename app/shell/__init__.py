"""What the commands that talk to a venue do, once they run. They are built on the Python API."""
