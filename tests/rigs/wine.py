"""A Wine prefix in which the unmodified DLL is the MIDI driver. See tests/windows/winerig.cpp."""

import os
import subprocess

import rig


class Wine:
    def __init__(self, folder, programs):
        self.programs = programs
        self.prefix = folder / "prefix"
        self.settings = folder / "rig settings.ini"
        self.log = folder / "mididrv.log"
        self.environment = {
            **os.environ, "WINEPREFIX": str(self.prefix), "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8",
            "WINEDLLOVERRIDES": "mscoree,mshtml=;winedbg.exe,winemenubuilder.exe=d",
            "MIDIDRV_CONFIG": self.windows_path(self.settings)}

    def __enter__(self):
        self.prefix.mkdir()
        # Wine's services would inherit a pipe and hold it open, so these start without any.
        for command in (["wineserver", "-p"], ["wineboot", "-i"]):
            subprocess.run(command, env=self.environment, timeout=300, check=True, stdin=subprocess.DEVNULL,
                           stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.set_value(r"HKCU\Software\Wine\Drivers", "Audio", "rig")
        self.set_value(r"HKCU\Software\Wine\Drivers", "Graphics", "null")
        # The drivers are chosen when the server starts.
        self.__exit__()
        for command in (["wineserver", "-p"], ["wineboot"]):
            subprocess.run(command, env=self.environment, timeout=300, check=True, stdin=subprocess.DEVNULL,
                           stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        return self

    def __exit__(self, *_):
        """Ends this prefix's own server, and with it the prefix's processes."""
        for flag in ("-k", "-w"):
            rig.run("wineserver", flag, env=self.environment, check=False)

    @staticmethod
    def windows_path(path):
        return "Z:" + str(path).replace("/", "\\")

    def configure(self, text, encoding="utf-8"):
        self.settings.write_text(text, encoding=encoding)
        self.log.unlink(missing_ok=True)

    def run(self, program, *arguments, check=True, timeout=120, **variables):
        path = self.programs / program
        return rig.run("wine", path if path.exists() else program, *arguments, check=check, timeout=timeout,
                       env={**self.environment, **variables})

    def set_value(self, key, name, value):
        self.run("reg", "add", key, "/v", name, "/d", value, "/f")

    def values(self, key):
        lines = self.run("reg", "query", key, check=False).stdout.splitlines()
        return dict(map(str.strip, line.split("REG_SZ")) for line in lines if "REG_SZ" in line)
