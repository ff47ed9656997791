"""Runs the program under test, at $RTUSCOPE or build/rtuscope, and its peers."""

import json
import os
import signal
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from lines import PATIENCE, wait_until

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("RTUSCOPE", ROOT / "build" / "rtuscope")).resolve()


@dataclass
class Result:
    returncode: int
    output: bytes
    stderr: str

    @property
    def stdout(self):
        return self.output.decode()

    def json(self):
        return json.loads(self.stdout)

    def records(self):
        return [json.loads(line) for line in self.stdout.splitlines()]


def run(*words, status=0, input=b"", timeout=2 * PATIENCE, **options):
    """Runs rtuscope to its end and checks its exit status, unless that is None."""
    done = subprocess.run(
        [PROGRAM, *map(str, words)], input=input, capture_output=True, timeout=timeout, **options
    )
    result = Result(done.returncode, done.stdout, done.stderr.decode())
    assert status in (None, result.returncode), f"exit {result.returncode}: {result.stderr}"
    return result


class Running:
    """A program in the background. Its output goes to files, so it never blocks."""

    def __init__(self, command, **options):
        self._out, self._err = tempfile.TemporaryFile(), tempfile.TemporaryFile()
        streams = {"stdin": subprocess.DEVNULL, "stdout": self._out, "stderr": self._err}
        self.process = subprocess.Popen([str(word) for word in command], **(streams | options))

    def so_far(self):
        out, err = (
            os.pread(file.fileno(), os.fstat(file.fileno()).st_size, 0)
            for file in (self._out, self._err)
        )
        return Result(self.process.returncode, out, err.decode(errors="replace"))

    def wait_for(self, condition):
        """Until `condition` holds for the Result so far."""

        def reached():
            ended = self.process.poll() is not None
            result = self.so_far()
            if condition(result):
                return result
            assert not ended, f"it ended early with {result.returncode}: {result.stderr}"
            return None

        return wait_until(reached, f"output of {self.process.args}")

    def wait_lines(self, count):
        return self.wait_for(lambda result: result.output.count(b"\n") >= count)

    def wait_stderr(self, text):
        return self.wait_for(lambda result: text in result.stderr)

    def wait(self, status=0):
        self.process.wait(PATIENCE)
        result = self.so_far()
        assert status in (None, result.returncode), f"exit {result.returncode}: {result.stderr}"
        return result

    def stop(self, how=signal.SIGINT, status=0):
        self.process.send_signal(how)
        return self.wait(status)

    def close(self):
        self.process.kill()
        self.process.communicate()
        self._out.close()
        self._err.close()
