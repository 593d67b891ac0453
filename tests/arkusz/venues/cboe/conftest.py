from importlib.util import find_spec

collect_ignore = [] if find_spec("omniORB") else ["test_operations.py", "test_venue.py"]
