"""What the kinds with a fixed set of boxes on a `Floor` share: requests name a box and a point."""
