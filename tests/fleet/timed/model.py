"""The plain model of a fleet, with the clock: arrivals, queues at the access points, and waits."""

from fleet.model import Fleet


class TimedFleet(Fleet):
    """It never jumps: a night is so many ticks in which all robots wait."""

    def __init__(self, env, observation):
        self.arrivals, self.cost = env.arrivals.tolist(), 0
        super().__init__(env, observation)
        self.opened = dict(enumerate(self.arrivals))  # A wait counts from the arrival.

    def waiting(self):
        return [time for time in self.unserved if self.arrivals[time] <= self.ticks]

    def queue(self, cell):
        return [time for time in self.waiting() if self.requests[time][1] == cell]

    def open(self):
        cells = {self.requests[time][1] for time in self.waiting()}
        return sorted(time for cell in cells for time in self.queue(cell)[: self.settings.window])

    def tick(self, moves):
        self.cost += len(self.waiting())
        return super().tick(moves)
