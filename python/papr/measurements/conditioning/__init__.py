"""What a sample passes before it counts: DC removal, the band and the gate, in that order."""
