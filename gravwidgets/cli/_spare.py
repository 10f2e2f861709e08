"""Where kernels cannot be forked, keep one started for whichever lesson is opened next."""

import asyncio
import os
from datetime import UTC, datetime
from typing import Any

from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

# numba and xarray finish their own imports only when first used.
_GET_READY = (
    "import gravwidgets.panels, matplotlib, scipy.interpolate, xarray; "
    "gravwidgets.profile.forward(0, [0, 1], 1, 100); xarray.DataArray([0], {'x': [0]})"
)
# Until then the cores are better spent on the visitor who has just come.
_REFILL_SECONDS = 5


class KernelsWithASpare(AsyncMappingKernelManager):
    """Voilà's own pools hold a kernel for each notebook, which would take gigabytes."""

    _spare: str | None = None
    _refill: "asyncio.Task[None] | None" = None

    async def start_kernel(self, **options: Any) -> str:  # type: ignore[override]
        for_a_pool = options.get("env", {}).get("VOILA_PREHEAT") == "True"
        taken = None
        if not for_a_pool:
            taken, self._spare = self._spare, None
        if self._spare is None and (self._refill is None or self._refill.done()):
            self._refill = asyncio.create_task(self._make_spare(options.get("kernel_name")))
        if taken is None or taken not in self:
            return await super().start_kernel(**options)
        self.get_kernel(taken).last_activity = datetime.now(UTC)  # type: ignore[attr-defined]
        return taken

    async def _make_spare(self, kernel_name: str | None) -> None:
        await asyncio.sleep(_REFILL_SECONDS)
        options: dict[str, Any] = {
            "kernel_name": kernel_name,
            "path": "",
            "env": dict(os.environ),
            "extra_arguments": [f"--IPKernelApp.exec_lines={_GET_READY}"],
        }
        self._spare = await super().start_kernel(**options)

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        if kernel_id != self._spare:
            await super().cull_kernel_if_idle(kernel_id)

    async def shutdown_all(self, now: bool = False) -> None:  # type: ignore[override]
        if self._refill:
            self._refill.cancel()
        await super().shutdown_all(now)
