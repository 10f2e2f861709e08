"""Have Jupyter take its kernels from the template, and watch them as it would its own children."""

import asyncio
import json
import os
import signal
from typing import Any, cast

from jupyter_client.provisioning import LocalProvisioner
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

from ._template import Template


class _Kernel:
    """As much of `subprocess.Popen` as Jupyter uses."""

    stdin = stdout = stderr = None

    def __init__(self, number: int) -> None:
        self.pid, self._ended = number, False

    def poll(self) -> int | None:
        try:
            os.kill(self.pid, 0)
        except OSError:
            self._ended = True
        return 0 if self._ended else None

    wait = poll

    def send_signal(self, number: int) -> None:
        # Once it has ended, its number may be another's.
        if self.poll() is None:
            os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)


def forked_from(template: Template) -> type[AsyncMappingKernelManager]:
    class Provisioner(LocalProvisioner):
        async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
            folder = str(options.get("cwd") or ".")
            # Some names are of Voilà's own type, and the template would import Voilà to read them.
            environment = json.loads(json.dumps(options["env"]))
            request = cmd[cmd.index("-f") :], environment, folder
            try:
                self.pid = self.pgid = await asyncio.to_thread(template.fork, *request)
            except (OSError, EOFError):
                return await super().launch_kernel(cmd, **options)
            self.process = cast(Any, _Kernel(self.pid))
            return self.connection_info

    class ForkedKernels(AsyncMappingKernelManager):
        def pre_start_kernel(self, kernel_name: str | None, kwargs: Any) -> Any:
            manager, name, identity = super().pre_start_kernel(kernel_name, kwargs)
            specification = manager.kernel_spec
            # Any other kind of kernel is started as its specification says.
            if specification and "ipykernel_launcher" in specification.argv:
                manager.provisioner = Provisioner(
                    kernel_id=identity, kernel_spec=specification, parent=manager
                )
            return manager, name, identity

    return ForkedKernels
