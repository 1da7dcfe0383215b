"""`lownls examples` copies the example studies into a folder."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from lownls.base.errors import InputError
from lownls.base.paths import shipped
from lownls.base.storage import write_bytes


def add_options(command: ArgumentParser) -> None:
    command.add_argument(
        "folder", type=Path, metavar="DIR", help="the folder, which is made if it does not exist"
    )


def run(arguments: Namespace) -> int:
    sources = sorted(path for path in shipped("config/examples").iterdir() if path.is_file())
    copies = {arguments.folder / source.name: source.read_bytes() for source in sources}
    for path, content in copies.items():
        if path.exists() and path.read_bytes() != content:
            raise InputError(f"{path} exists and differs from the example; name another folder")
    for path, content in copies.items():
        write_bytes(path, content)
        print(path)
    return 0
