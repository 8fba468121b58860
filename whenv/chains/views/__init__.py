"""The ways in which a learner can see the state of a floor of chains."""
