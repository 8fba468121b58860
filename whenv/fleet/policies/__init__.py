"""Playing policies that give robots their destinations."""
