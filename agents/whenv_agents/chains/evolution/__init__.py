"""The method `evolution`: forecasts by supervision, and values evolved on the true cost."""
