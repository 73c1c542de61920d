"""The microcontroller: runs a device's files, unchanged, against stand-ins for its runtime."""
