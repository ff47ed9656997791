"""Virtual wires: pseudo-terminals, and a tap on the link between two of them."""

import os
import select
import termios
import threading
import time
import tty

# Only a failing test waits this long.
PATIENCE = 30


def wait_until(condition, what="a condition"):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return result


class Pty:
    """A program opens `path`, and the test is the bus. Bytes written early wait for it."""

    def __init__(self, raw=True):
        self.fd, self.near = os.openpty()
        self.path = os.ttyname(self.near)
        if raw:
            tty.setraw(self.near)

    def fileno(self):
        return self.fd

    def write(self, data):
        while data:
            data = data[os.write(self.fd, data) :]

    def read(self, count, timeout=PATIENCE):
        """What the program sent: `count` bytes, or fewer if it pauses for `timeout`."""
        data = b""
        while len(data) < count and select.select([self], [], [], timeout)[0]:
            data += os.read(self.fd, count - len(data))
        return data

    def modes(self):
        return termios.tcgetattr(self.near)

    def wait_drained(self):
        """Until the program has read all that was written."""
        wait_until(lambda: not select.select([self.near], [], [], 0)[0], f"a read of {self.path}")

    def close(self):
        if self.fd >= 0:
            os.close(self.near)
            os.close(self.fd)
            self.fd = -1


class Tap:
    """Relays between `master` and `device`, and copies both ways to `monitor`.

    `log` holds ("master" or "device", bytes) for all that passed, in order.
    """

    def __init__(self):
        self.master, self.device, self.monitor = Pty(), Pty(), Pty()
        self.log = []
        # A wire does not wait for a listener.
        for end in (self.master, self.device, self.monitor):
            os.set_blocking(end.fd, False)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._relay, daemon=True)
        self._thread.start()

    def _relay(self):
        ways = {self.master: ("master", self.device), self.device: ("device", self.master)}
        while not self._closing.is_set():
            for source in select.select(list(ways), [], [], 0.05)[0]:
                name, target = ways[source]
                data = os.read(source.fd, 4096)
                self.log.append((name, data))
                for end in (self.monitor, target):
                    try:
                        end.write(data)
                    except BlockingIOError:
                        pass

    def close(self):
        self._closing.set()
        self._thread.join()
        for end in (self.master, self.device, self.monitor):
            end.close()
