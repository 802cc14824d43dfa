"""Runs a program on a terminal of a given width."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import termios

from support.programs import TIME_LIMIT, command


class Terminal:
    """Leaving the `with` block waits for the program to end."""

    def __init__(self, columns, program, *arguments):
        self.screen, device = pty.openpty()
        fcntl.ioctl(device, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
        self.process = subprocess.Popen(
            ["setsid", "--ctty", "--wait", *command(program, *arguments)],
            stdin=device, stdout=device, stderr=device, env={**os.environ, "TERM": "xterm"})
        os.close(device)
        self.unread = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        try:
            self.process.wait(TIME_LIMIT)
        finally:
            os.close(self.screen)

    def progress_line(self):
        """The next text that is drawn over the current line."""
        while not (drawn := re.search(rb"\r([^\r\n\033]+)\033\[K", self.unread)):
            assert select.select([self.screen], [], [], TIME_LIMIT)[0]
            self.unread += os.read(self.screen, 4096)
        self.unread = self.unread[drawn.end():]
        return drawn[1].decode()
