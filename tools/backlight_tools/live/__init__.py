"""The terminal view that `monitor` and `demo` share."""
