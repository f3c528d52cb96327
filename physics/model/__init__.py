"""What a pump is: a device, a plane, a cycle and a drive, which together make a scenario."""
