"""The third stage: the values of one reading, checked and put in the table of lifetimes."""
