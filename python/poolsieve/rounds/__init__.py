"""Later rounds of a run. The public name is `poolsieve.next_round`."""
