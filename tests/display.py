"""A private X display, so that the window tests render for real and never touch the user's desktop."""

import os
import shutil
import subprocess
import sys

_SERVERS = []


def start_virtual_display():
    os.environ["QT_API"] = "pyside6"
    if sys.platform != "linux" or not shutil.which("Xvfb"):
        return
    # The server ends when its input closes, which is only after this process has let go of the display.
    script = "Xvfb -displayfd 1 -screen 0 1920x1080x24 -nolisten tcp -noreset & read _; kill $!"
    server = subprocess.Popen(
        ["sh", "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    os.dup(server.stdin.fileno())
    _SERVERS.append(server)
    os.environ["DISPLAY"] = ":" + server.stdout.readline().decode().strip()
    os.environ["QT_QPA_PLATFORM"] = "xcb"  # the offscreen platform has no OpenGL and would draw nothing
    os.environ.pop("WAYLAND_DISPLAY", None)
