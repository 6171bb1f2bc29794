"""The versions of what results depend on, for the records that are stored with them."""

import platform
from importlib import metadata

__version__ = "0.4.0"

_PACKAGES = ("numpy", "scipy", "pandas", "scikit-learn", "xgboost", "xgboost-cpu")


def library_versions() -> dict[str, str]:
    versions: dict[str, str] = {}
    for name in _PACKAGES:
        for package in metadata.distributions(name=name):
            # Of several copies, the first on the path is the one that is imported.
            versions.setdefault(name, package.version)
    return {"python": platform.python_version(), "who-with-whom": __version__, **versions}
