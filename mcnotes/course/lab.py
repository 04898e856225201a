"""Open a student's folder in JupyterLab."""

import os
import shlex
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path
from typing import Any

_WIDGET = "application/vnd.jupyter.widget-view+json"


def open_lab(folder: Path, jupyter_options: Sequence[str]) -> None:
    """Serve the folder, opening at its README, until JupyterLab is shut down."""
    from jupyterlab.labapp import LabApp

    os.chdir(folder)
    os.environ.update(
        PATH=os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()]),
        JUPYTER_PREFER_ENV_PATH="1",  # this Python's kernel, before the user's others
        MCNOTES_FOLDER=os.getcwd(),
    )
    settings = {
        "ServerApp.root_dir": os.getcwd(),
        "ServerApp.terminado_settings": f"shell_command={shlex.join(_shell())}",
        "LabApp.default_url": "/lab/tree/README.md",
        "LabApp.app_settings_dir": Path(__file__).with_name("lab_settings"),
        "FileContentsManager.pre_save_hook": f"{__name__}.save_without_sliders",
    }
    options = [f"--{name}={value}" for name, value in settings.items()]
    LabApp.launch_instance([*options, *jupyter_options])


def _shell() -> list[str]:
    """Return a shell that reads no start-up file, as any could change PATH or `cd`."""
    if sys.platform == "win32":
        go = "Set-Location -LiteralPath $env:MCNOTES_FOLDER"
        return ["powershell", "-NoLogo", "-NoProfile", "-NoExit", "-Command", go]
    settings = "BASH_SILENCE_DEPRECATION_WARNING=1 PS1='${PWD##*/} $ '"
    return ["sh", "-c", f'cd "$MCNOTES_FOLDER" && exec env {settings} bash --norc']


def save_without_sliders(model: dict[str, Any], **_: Any) -> None:
    """Sliders end with their kernel, and a saved one would reopen as an error."""
    if model["type"] == "notebook":
        for cell in model["content"]["cells"]:
            for output in cell.get("outputs", []):
                if _WIDGET in output.get("data", {}):
                    output["data"] = {"text/plain": "Run the notebook to get sliders."}
