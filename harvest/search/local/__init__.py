"""The local search, which is the mutation: simulated annealing on two fast models of the deliveries."""
