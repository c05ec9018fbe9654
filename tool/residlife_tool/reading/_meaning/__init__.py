"""The second stage: what the columns mean. `ways` proposes, and `evidence` weighs."""
