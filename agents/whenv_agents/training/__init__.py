"""Training an agent. Everything here needs the extra `agents`, bar `options` and `demand`."""
