"""The asyncio wiring: straps, engines, solver workers, the journal and the broker."""
