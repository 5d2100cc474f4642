"""Branch and bound over the leader's choices."""
