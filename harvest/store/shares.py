"""Whether a file is on a network share, where SQLite's write-ahead log does not work."""

import ctypes
import sys
from contextlib import suppress
from pathlib import Path

_REMOTE_KINDS = ("nfs", "nfs4", "cifs", "smb3", "smbfs", "afs", "ceph", "davfs", "fuse.sshfs", "fuse.rclone")
_DRIVE_REMOTE = 4
MOUNTS = Path("/proc/self/mounts")


def is_on_a_share(path: Path) -> bool:
    """Tell whether a file is on a network share. `path` has no links in it."""
    if sys.platform == "win32":
        return bool(ctypes.windll.kernel32.GetDriveTypeW(path.anchor) == _DRIVE_REMOTE)
    with suppress(OSError, ValueError):
        mounts = (line.split()[1:3] for line in MOUNTS.read_text("utf-8", "replace").splitlines())
        kinds = {Path(place.replace("\\040", " ")): kind for place, kind in mounts}
        return next((kinds[folder] for folder in path.parents if folder in kinds), "") in _REMOTE_KINDS
    return False
