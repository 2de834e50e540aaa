"""From a target's history to what relmon says about it."""
