"""Settings and episodes: what the envs, policies and benchmarks all stand on."""
