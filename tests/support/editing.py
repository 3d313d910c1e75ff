"""`cstrd edit` as a real process on loopback."""

import contextlib
import re
import signal
import subprocess

from batches import COMMAND, heed_ctrl_c


@contextlib.contextmanager
def editing(folder, *arguments):
    """Yield the process and the address that it printed. It must stop cleanly on Ctrl-C."""
    with subprocess.Popen(
        [*COMMAND, "edit", *map(str, arguments), "--no-browser"],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=heed_ctrl_c,
    ) as process:
        try:
            yield (
                process,
                next(found[0] for line in process.stdout if (found := re.search(r"http://\S+", line))),
            )
        finally:
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=60)
    assert "Traceback" not in errors and process.returncode in (0, -signal.SIGKILL), errors
