"""The Gymnasium environments, single and vector, over one `Simulation`."""
