"""A fleet as text."""

from whenv.core.cells import CORRIDOR, EMPTY, NONE, WALL
from whenv.fleet.robot_simulation import RobotSimulation


def fleet_as_text(simulation: RobotSimulation, lane: int) -> str:
    total, progress = len(simulation.instance(lane).requests), simulation.fleet.progress[lane]
    status = f"tick {progress['tick']}; served {progress['served']} of {total}"
    return f"{floor_as_text(simulation, lane)}\n{status}\n"


def floor_as_text(simulation: RobotSimulation, lane: int) -> str:
    """The floor, top row first: an empty robot is `( )` around its cell, a loaded one `[box]`."""
    floor, state = simulation.floor, simulation.fleet
    names = {EMPTY: "-", CORRIDOR: ".", WALL: "#"}
    contents = [str(names.get(box, box)) for box in state.grid[lane].tolist()]
    for cell in floor.access_indices:
        contents[cell] = "A"
    digits = len(str(simulation.settings.boxes - 1))
    cells = [f" {content:>{digits}} " for content in contents]
    for cell, box in state.robots[lane][["cell", "box"]].tolist():
        cells[cell] = f"({contents[cell]:>{digits}})" if box == NONE else f"[{box:>{digits}}]"
    starts = range(0, len(cells), floor.width)
    rows = ["".join(cells[start : start + floor.width]).rstrip() for start in starts]
    return "\n".join(reversed(rows))
