"""The compiled rules of the clock, around the tick and the router that all fleets share."""
