"""A Prefect server that stops when its standard input closes, so that it never outlives its parent."""

import gc
import os
import shutil
import sys
import threading
from pathlib import Path
from typing import Any


def main(host: str, port: int, is_temporary: bool) -> None:
    home = Path(os.environ["PREFECT_HOME"])
    os.environ.setdefault("PREFECT_SERVER_UI_API_URL", "/api")
    os.environ.setdefault("PREFECT_SERVER_UI_STATIC_DIRECTORY", str(home / "ui"))
    if is_temporary:
        os.environ.update(PREFECT_SERVER_UI_ENABLED="false", PREFECT_SERVER_REGISTER_BLOCKS_ON_START="false")
    servers: list[Any] = []

    def watch_parent() -> None:
        # Not sys.stdin, whose lock would still be held when the interpreter shuts down.
        os.read(0, 1)
        if is_temporary:
            shutil.rmtree(home, ignore_errors=True)
        if is_temporary or not servers:
            os._exit(0)
        servers[0].should_exit = True

    threading.Thread(target=watch_parent, daemon=True).start()
    # Starting up makes millions of lasting objects, and collecting among them only wastes time.
    gc.set_threshold(100_000)
    import uvicorn
    from prefect.server.api.server import create_app

    config = uvicorn.Config(
        create_app(ephemeral=is_temporary), host, port, log_level="warning", timeout_graceful_shutdown=3
    )
    servers.append(uvicorn.Server(config))
    servers[0].run()


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3] == "temporary")
