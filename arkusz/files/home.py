"""Where settings and data live."""

import os
from pathlib import Path


def home() -> Path:
    if chosen := os.environ.get("ARKUSZ_HOME"):
        return Path(chosen).expanduser().absolute()
    import platformdirs

    return platformdirs.user_data_path("arkusz", appauthor=False)
