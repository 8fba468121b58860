"""A fleet's tick once more, in plain Python, for the compiled one to be compared with."""

from dataclasses import dataclass

from chains.model import STEPS

WAIT, HANDLE = 0, 5


@dataclass
class Robot:
    cell: tuple
    vertical: bool = True
    box: int | None = None
    task: str | None = None
    busy: int = 0
    still: int = 0


class Fleet:
    """An env's episode from its start. It reads the floor from its text map."""

    def __init__(self, env, observation):
        rows = str(env.floor).splitlines()[::-1]
        self.map = {(x, y): mark for y, row in enumerate(rows) for x, mark in enumerate(row)}
        self.box_on = {tuple(cell): box for box, cell in enumerate(env.instance.placement.tolist())}
        self.requests = [(box, env.floor.access[at]) for box, at in env.instance.requests.tolist()]
        self.robots = [Robot((x, y)) for x, y in observation["robots"][:, :2].tolist()]
        self.settings, self.ticks, self.rings = env.settings, 0, 0
        self.unserved = list(range(len(self.requests)))
        self.opened, self.waits = dict.fromkeys(self.open(), 0), {}

    def open(self):
        return [time for time in self.unserved if time < self.unserved[0] + self.settings.window]

    def request_at(self, robot):
        return next((t for t in self.open() if self.requests[t] == (robot.box, robot.cell)), None)

    def has_choice(self, robot):
        return not robot.busy and self.request_at(robot) is None

    def legal(self, robot, move):
        if move == WAIT or not self.has_choice(robot):
            return move == WAIT
        if move == HANDLE:
            under_a_box = robot.cell in self.box_on
            return self.map[robot.cell] == "o" and under_a_box == (robot.box is None)
        onto = _beside(robot.cell, move)
        return self.map.get(onto, "#") != "#" and (robot.box is None or onto not in self.box_on)

    def tick(self, moves):
        """Returns whether a move was illegal."""
        wants, illegal = {}, False
        for number, (robot, move) in enumerate(zip(self.robots, moves, strict=True)):
            if not self.has_choice(robot):
                if not robot.busy:
                    robot.task, robot.busy = "pick", self.settings.pick
            elif not self.legal(robot, move):
                illegal = True
            elif move == HANDLE:
                robot.task, robot.busy = "handle", self.settings.lift
            elif move != WAIT and self.settings.turn and robot.vertical != (move in (1, 3)):
                robot.task, robot.busy = "turn", self.settings.turn
                robot.vertical = not robot.vertical
            elif move != WAIT:
                wants[number] = _beside(robot.cell, move)
        moving = self._moving(wants)
        self.ticks += 1
        for number, robot in enumerate(self.robots):
            robot.still += 1
            if number in moving:
                robot.cell, robot.vertical, robot.still = wants[number], moves[number] in (1, 3), 0
            if robot.busy:
                robot.busy -= 1
                if not robot.busy:
                    self._finish(robot)
        return illegal

    def _moving(self, wants):
        on = {robot.cell: number for number, robot in enumerate(self.robots)}
        moving = set()
        for number in wants:
            ring = [number]
            while (ahead := on.get(wants.get(ring[-1]))) is not None and ahead not in ring:
                ring.append(ahead)
            if ahead == number and len(ring) > 2:
                moving.add(number)
        self.rings += bool(moving)
        winner = {wants[number]: number for number in moving}
        for number in sorted(wants, key=lambda number: (-self.robots[number].still, number)):
            winner.setdefault(wants[number], number)
        for _ in wants:
            moving |= {n for cell, n in winner.items() if cell not in on or on[cell] in moving}
        return moving

    def _finish(self, robot):
        if robot.task == "pick":
            time = self.request_at(robot)
            self.unserved.remove(time)
            self.waits[time] = self.ticks - self.opened[time]
            self.opened = dict.fromkeys(self.open(), self.ticks) | self.opened
        elif robot.task == "handle" and robot.box is None:
            robot.box = self.box_on.pop(robot.cell)
        elif robot.task == "handle":
            self.box_on[robot.cell], robot.box = robot.box, None


def _beside(cell, move):
    return cell[0] + STEPS[move - 1][0], cell[1] + STEPS[move - 1][1]
