"""The one scale on which every stage reads a mismatch: 0 for a wave that repeats, 1 for noise."""

# No string repeats better than this, so a lower mismatch says no more.
PERFECT_MISMATCH = 0.01
# One string that rings alone, once its attack is over.
GOOD_MISMATCH = 0.05
# What upsets a period less than this is 8 dB below it: a click, buzz or hum. More takes a stroke
# or a second string.
ROUGH_MISMATCH = 0.15
# The period still explains most of the wave.
HELD_MISMATCH = 0.3
# It explains no more than half.
USELESS_MISMATCH = 0.5

# Of two mismatches, one is better by the first ratio, and leaves no doubt by the second.
BETTER = 1.5
FAR_BETTER = 5.0
