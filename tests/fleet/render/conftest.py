from render.conftest import _dummy_display, command, no_display, user  # noqa: F401
