"""What only `TimedFleet-v0` needs: arrivals, a queue for each access point, and waits as cost."""
