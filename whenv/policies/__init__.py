"""Finding policies, and making every form of them play every env."""
