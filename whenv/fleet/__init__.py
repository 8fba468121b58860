"""A fleet of robots that carry the boxes, with a clock and collisions."""
