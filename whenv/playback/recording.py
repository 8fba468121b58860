"""Write a race to a video, or its last picture to a PNG."""

import io
import subprocess
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import imageio_ffmpeg  # type: ignore[import-untyped]
import pygame

from whenv.core.errors import WhenvError
from whenv.core.files import replacing
from whenv.playback.race import Race
from whenv.render.painter import Painter
from whenv.render.scene import Look

_HOLD = 1.5  # Seconds for which the last picture stays.

# A GIF's palette comes from its first frame, whose legend has every colour. Taking it from all
# frames would keep them all in memory.
_GIF_FILTER = (
    "split[frames][first];[first]trim=end_frame=1,palettegen[palette];"
    "[frames][palette]paletteuse=dither=none:diff_mode=rectangle"
)
_FRAME_RATES = {".mp4": 30, ".gif": 20}
_ENCODINGS = {
    ".mp4": "-c:v libx264 -preset veryfast -crf 20 -pix_fmt yuv420p -movflags +faststart",
    ".gif": f"-filter_complex {_GIF_FILTER}",
}


def record(
    path: Path, painter: Painter, race: Race, look: Look, report: Callable[[], object]
) -> None:
    """Play the race to its end. `path` is replaced only once the new file is whole."""
    suffix = path.suffix.lower()

    def frames() -> Iterator[pygame.Surface]:
        rate = _FRAME_RATES[suffix]
        while not race.over:
            yield painter.paint(race.scenes, race.labels, look.overlay)
            race.advance(look.speed / rate)
            report()
        yield from [painter.paint(race.scenes, race.labels, look.overlay)] * round(_HOLD * rate)

    with replacing(path) as draft:
        if suffix == ".png":
            picture = io.BytesIO()  # Given a path, pygame says nothing of a full disk.
            pygame.image.save(painter.paint(race.scenes, race.labels, look.overlay), picture, "png")
            draft.write_bytes(picture.getvalue())
        else:
            _encode(frames(), painter.size, draft)


def _encode(frames: Iterable[pygame.Surface], size: tuple[int, int], path: Path) -> None:
    try:
        ffmpeg = imageio_ffmpeg.get_ffmpeg_exe()
    except RuntimeError:
        raise WhenvError(
            "videos need ffmpeg, and none was found: install it, or write a .png"
        ) from None
    source = (
        f"-f rawvideo -pix_fmt rgb24 -s {size[0]}x{size[1]} -r {_FRAME_RATES[path.suffix]} -i -"
    )
    options = f"-y -v error -xerror {source} {_ENCODINGS[path.suffix]}".split()
    pipe = subprocess.PIPE
    with subprocess.Popen([ffmpeg, *options, f"file:{path}"], stdin=pipe, stderr=pipe) as encoder:
        assert encoder.stdin is not None
        for frame in frames:
            try:
                encoder.stdin.write(pygame.image.tobytes(frame, "RGB"))
            except OSError:  # ffmpeg gave up, and says why. On Windows this is EINVAL, not EPIPE.
                break
        complaints = encoder.communicate()[1].decode(errors="replace")
    if encoder.returncode or complaints:  # Some versions end with status 0 on a full disk.
        reason = " ".join(complaints.split())[-300:] or f"status {encoder.returncode}"
        raise WhenvError(
            f"ffmpeg could not write the video ({reason}): "
            "check the free disk space, or write a .png"
        )
