"""What differs between operating systems: folders, ports, child processes and clocks."""
