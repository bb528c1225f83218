"""The folder in which results are kept for later commands."""

import os
from pathlib import Path


def cache_root() -> Path:
    import platformdirs

    return Path(os.environ.get("STUDY_CACHE_DIR") or platformdirs.user_cache_dir("graph-solver-study"))
