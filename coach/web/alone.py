"""The display with no daemon beside it."""

from coach.mqtt.address import Address
from coach.system.output import Output
from coach.system.stopping import stop_signal
from coach.web.options import DisplayOptions
from coach.web.server import serving


async def serve_display(options: DisplayOptions, broker: Address) -> None:
    with stop_signal() as stop, Output().running() as output:
        async with serving(options, broker) as display:
            output.show(display.directions())
            await stop.wait()
