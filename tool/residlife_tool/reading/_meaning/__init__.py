"""The second stage: what the columns mean. `candidates` proposes, and `evidence` weighs."""
