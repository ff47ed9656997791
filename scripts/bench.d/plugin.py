"""tshark's time on a capture of five mapped devices, with the plugin and without it."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import PROGRAM, finish, in_turns, report, time_ratio

DEVICES = ["1=ipl144", "2=cpl101", "3=ipl50l", "4=95b200", "5=lcc,base=1000"]
USES: dict[str, list[str]] = {
    "listing": [],
    "two passes and a filter": ["-2", "-Y", "modbus.func_code == 4"],
    "whole trees": ["-V", "-c", "10000"],
}
NOBODY = 65534


def as_user(home: Path) -> list[str]:
    """Run by root, tshark loads no personal plugin."""
    drop = ["setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups"]
    return [*(drop if os.geteuid() == 0 else []), "env", f"HOME={home}"]


def install_plugin(home: Path) -> None:
    version = subprocess.check_output(["pkg-config", "--modversion", "wireshark"], text=True)
    folder = home / ".local/lib/wireshark/plugins" / version.rsplit(".", 1)[0] / "epan"
    folder.mkdir(parents=True)
    shutil.copy(PROGRAM.parent / "rtuscope.so", folder)


def decodes(tshark: list[str]) -> bool:
    return b"rtuscope" in subprocess.check_output([*tshark, "-c", "1"])


def main() -> None:
    os.umask(0o022)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        capture = str(folder / "bus.pcapng")
        devices = [word for device in DEVICES for word in ("-d", device)]
        simulate = [str(PROGRAM), "simulate", "--master", "--duration", "14400", "-w", capture]
        subprocess.run([*simulate, *devices], check=True, capture_output=True)
        install_plugin(folder / "ours")
        homes = (folder / "stock", folder / "ours")
        stock, ours = ([*as_user(home), "tshark", "-r", capture] for home in homes)
        if decodes(stock) or not decodes(ours):
            sys.exit("the plugin must load for one user only; remove it from the system's folder")
        for use, words in USES.items():
            ratio = time_ratio(*in_turns([*ours, *words], [*stock, *words], rounds=5))
            report(f"tshark with the plugin, {use}", f"{ratio:.2f} x", "at most 2 x", ratio <= 2)
    finish()


if __name__ == "__main__":
    main()
