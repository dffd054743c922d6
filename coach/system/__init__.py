"""What meets the operating system: files, errors, ports, child processes, output and clocks."""
